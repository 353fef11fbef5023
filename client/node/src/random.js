/**
 * Numbers that are uniform on [0, 1). SplitMix64 (Steele, Lea and Flood 2014), since Math.random
 * takes no seed.
 * @param {bigint} state
 * @returns {() => number}
 */
export function generator(state) {
  return () => {
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    let z = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    return Number((z ^ (z >> 31n)) >> 11n) / 2 ** 53;
  };
}
