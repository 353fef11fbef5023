// Losses: described ones, built from terms with plus and times, and opaque ones.
import { asNumber, asVector } from "./wire.js";

/** @import { Message } from "./wire.js" */

/**
 * A described loss: a constant plus convex terms. The referee can prove its constants. Start from
 * terms such as `square`: `square(a, -y).times(0.5).plus(quadratic(centre).times(0.01), -1)`.
 */
export class Loss {
  /** @param {Message} parts */
  constructor(parts) {
    /**
     * The loss as it is sent. Never changed.
     * @type {Message}
     */
    this.message = { constant: 0, ridges: [], quadratics: [], maxima: [], ...parts };
  }

  /**
   * @param {...(Loss | number)} others
   * @returns {Loss}
   */
  plus(...others) {
    const parts = [this, ...others].map((other) =>
      (other instanceof Loss ? other : new Loss({ constant: asNumber("an addend", other) })).message,
    );
    return new Loss({
      constant: parts.reduce((total, part) => total + part.constant, 0),
      ridges: parts.flatMap((part) => part.ridges),
      quadratics: parts.flatMap((part) => part.quadratics),
      maxima: parts.flatMap((part) => part.maxima),
    });
  }

  /**
   * @param {number} weight Not negative.
   * @returns {Loss}
   */
  times(weight) {
    if (asNumber("a weight", weight) < 0) {
      throw new RangeError(`a loss times ${weight} is not convex; a weight cannot be negative`);
    }
    const { constant, ridges, quadratics, maxima } = this.message;
    /** @param {Message} term */
    const scale = (term) => ({ ...term, weight: weight * (term.weight ?? 1) });
    return new Loss({
      constant: weight * constant,
      ridges: ridges.map(scale),
      quadratics: quadratics.map(scale),
      maxima: maxima.map(scale),
    });
  }
}

/** A vector that is 0 but for some entries. It can be the `a` of any ridge. */
export class Sparse {
  /**
   * @param {ArrayLike<number>} indices Coordinates from 0, in any order. The values of a repeated
   *   one are added.
   * @param {ArrayLike<number>} values One for each index.
   * @param {number} [length] If given, the game's dimension must equal it.
   */
  constructor(indices, values, length) {
    const places = asVector("a sparse vector's indices", indices);
    const numbers = asVector("a sparse vector's values", values);
    if (places.length !== numbers.length) {
      throw new RangeError(`a sparse vector has ${places.length} indices and ${numbers.length} values`);
    }
    const end = length ?? 2 ** 32 - 1;
    /** @type {Map<number, number>} */
    const sums = new Map();
    places.forEach((index, k) => {
      if (!Number.isInteger(index) || index < 0 || index >= end) {
        throw new RangeError(`a sparse vector's index ${index} is not from 0 to ${end - 1}`);
      }
      sums.set(index, (sums.get(index) ?? 0) + numbers[k]);
    });
    const sorted = [...sums.keys()].sort((a, b) => a - b);
    /**
     * The vector as it is sent. Never changed.
     * @type {Message}
     */
    this.message = { indices: sorted, values: sorted.map((index) => sums.get(index)), length: length ?? 0 };
  }
}

/**
 * @param {string} link
 * @returns {(a: ArrayLike<number> | Sparse, offset?: number) => Loss}
 */
function ridge(link) {
  return (a, offset = 0) => {
    const vector = a instanceof Sparse ? { sparseA: a.message } : { a: asVector("a ridge's a", a) };
    return new Loss({ ridges: [{ link, ...vector, offset: asNumber("an offset", offset) }] });
  };
}

/** a.x + offset */
export const linear = ridge("LINK_LINEAR");
/** -log(a.x + offset). The argument must be positive on the set and on its margin. */
export const negLog = ridge("LINK_NEG_LOG");
/** (a.x + offset)^2 */
export const square = ridge("LINK_SQUARE");
/** log(1 + exp(-s)), with s = a.x + offset */
export const logistic = ridge("LINK_LOGISTIC");
/** exp(a.x + offset) */
export const exp = ridge("LINK_EXP");
/** s^2/2 where |s| <= 1 and |s| - 1/2 elsewhere, with s = a.x + offset */
export const huber = ridge("LINK_HUBER");
/** max(0, 1 - s), with s = a.x + offset */
export const hinge = ridge("LINK_HINGE");
/** |a.x + offset| */
export const abs = ridge("LINK_ABS");

/**
 * |x - centre|^2, or |transform (x - centre)|^2
 * @param {ArrayLike<number>} centre
 * @param {ArrayLike<number>[]} [transform] A matrix, as its rows.
 * @returns {Loss}
 */
export function quadratic(centre, transform = []) {
  const rows = transform.map((row) => asVector("a row of a transform", row));
  if (rows.some((row) => row.length !== centre.length)) {
    throw new RangeError(`a transform needs rows of ${centre.length} entries, like its centre`);
  }
  return new Loss({ quadratics: [{ centre: asVector("a centre", centre), transform: rows.flat() }] });
}

/**
 * The largest of the pieces, each a single ridge such as `negLog(a).times(2)`.
 * @param {...Loss} pieces
 * @returns {Loss}
 */
export function maximum(...pieces) {
  if (pieces.length === 0) throw new RangeError("a maximum needs at least one piece");
  const ridges = pieces.map((piece) => {
    const part = piece.message;
    if (part?.ridges.length !== 1 || part.constant || part.quadratics.length || part.maxima.length) {
      throw new TypeError("each piece of a maximum must be one ridge, with nothing added to it");
    }
    return part.ridges[0];
  });
  return new Loss({ maxima: [{ pieces: ridges }] });
}

/**
 * @template In, Out
 * @typedef {(input: In) => Out | Promise<Out>} Callback
 */

/**
 * Any convex function, evaluated here whenever the referee asks, until the match ends. Its answers
 * must never change. The result is marked as not certified.
 */
export class Opaque {
  /**
   * Takes all the points of a request at once. For one point at a time, see `opaque`.
   * @param {Callback<number[][], ArrayLike<number>>} values
   * @param {Callback<number[][], ArrayLike<number>[]>} [gradients] Without it the referee takes
   *   differences of values.
   */
  constructor(values, gradients) {
    this.values = values;
    this.gradients = gradients;
  }
}

/**
 * An opaque loss from functions of one point.
 * @param {Callback<number[], number>} value
 * @param {Callback<number[], ArrayLike<number>>} [gradient]
 * @returns {Opaque}
 */
export function opaque(value, gradient) {
  return new Opaque(
    (points) => Promise.all(points.map((x) => value(x))),
    gradient && ((points) => Promise.all(points.map((x) => gradient(x)))),
  );
}
