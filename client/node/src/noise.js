// The faults of the simulated quantum computer.
import { asNumber } from "./wire.js";

/** @import { Message } from "./wire.js" */

/**
 * Each field is a probability, and all faults are independent.
 * @typedef {object} QuantumNoise
 * @property {number} dephasing That a register's qubit suffers Z just before the inverse QFT.
 * @property {number} readout That a measured bit is flipped.
 * @property {number} failure That a whole run depolarises, so that every outcome is equally likely.
 */

/**
 * The noise of a message that has such a field.
 * @param {Message} message
 * @returns {QuantumNoise}
 */
export function readNoise({ noise }) {
  return { dephasing: noise?.dephasing ?? 0, readout: noise?.readout ?? 0, failure: noise?.failure ?? 0 };
}

/** @param {QuantumNoise} noise */
export const anyNoise = (noise) => Object.values(noise).some(Boolean);

/**
 * Refuses what is no probability, and a misspelt name, which would otherwise mean no noise.
 * @param {Partial<QuantumNoise>} [noise]
 * @returns {QuantumNoise}
 */
export function asNoise(noise = {}) {
  const whole = readNoise({ noise });
  const names = Object.keys(whole).join(", ");
  if (typeof noise !== "object" || noise === null) throw new TypeError(`noise must be an object with ${names}`);
  for (const [name, given] of Object.entries(noise)) {
    if (!Object.hasOwn(whole, name)) throw new TypeError(`unknown noise "${name}"; choose from ${names}`);
    const value = asNumber(name, given ?? 0);
    if (value >= 0 && value <= 1) continue;
    throw new RangeError(`${name} is ${value}; it is a probability, so it must be from 0 to 1`);
  }
  return whole;
}
