// Runs OpenQASM 3 on the simulator of Microsoft's QDK. It reads the JSON {programs, shots, seed},
// and writes a list for each program, of outcomes such as "([One, Zero], [Zero, Zero])".
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { getCompiler, loadWasmModule, QscEventTarget } from "qsharp-lang";

const { programs, shots, seed } = JSON.parse(readFileSync(0, "utf8"));

// The package takes no seed: it draws its own from this function.
let draws = 0;
Object.defineProperty(globalThis, "crypto", {
  value: {
    /** @param {Uint8Array} bytes */
    getRandomValues(bytes) {
      const hash = createHash("shake256", { outputLength: bytes.length });
      bytes.set(hash.update(`${seed} ${draws++}`).digest());
      return bytes;
    },
  },
});

const wasm = new URL("node_modules/qsharp-lang/lib/web/qsc_wasm_bg.wasm", import.meta.url);
await loadWasmModule(readFileSync(wasm));
const compiler = await getCompiler();

const outcomes = [];
for (const text of programs) {
  const events = new QscEventTarget(false);
  const results = [];
  events.addEventListener("Result", ({ detail }) => results.push(detail));
  const program = { sources: [["program.qasm", text]], projectType: "openqasm" };
  await compiler.run(program, "", shots, events);
  const failure = results.find((result) => !result.success);
  if (failure) throw new Error(JSON.stringify(failure.value));
  outcomes.push(results.map((result) => result.value));
}
console.log(JSON.stringify(outcomes));
