// Online gradient descent on exact gradients: the built-in `ogd`.
import * as oxo from "oxo";

await oxo.main({
  name: "node-ogd",
  feedback: "gradients",
  async run(oracle) {
    const { game } = oracle;
    const { rounds, diameter, lipschitz, strongConvexity: mu } = game;
    // Below this, steps of 1 / (mu t) would cross the set until the match ends.
    const stronglyConvex = mu * diameter * rounds > 1e-6 * lipschitz;
    let x = oxo.centre(game);
    for (let t = 1; t <= rounds; t++) {
      const step = stronglyConvex ? 1 / (mu * t) : diameter / (lipschitz * Math.sqrt(t));
      const { gradient } = await oracle.observe(x);
      x = oxo.project(game, x.map((xi, i) => xi - step * gradient[i]));
    }
  },
});
