// The result as Python packed it, and sums over spans: runs of leaves, from `first` to `last`.

export async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

/** A sparse matrix's indices, from the steps between them. */
export function indicesOf(steps) {
  const indices = Int32Array.from(steps);
  for (let at = 1; at < indices.length; at++) indices[at] += indices[at - 1];
  return indices;
}

export function spanSum(values, { first, last }) {
  let sum = 0;
  for (let leaf = first; leaf <= last; leaf++) sum += values[leaf];
  return sum;
}

export const overlaps = (one, other) => one.first <= other.last && other.first <= one.last;

export const leafSpan = (leaf) => ({ first: leaf, last: leaf });

/** Half the Poisson deviance of a count that is above its expectation, or else zero. */
export function excess(observed, expected) {
  return observed > expected ? observed * Math.log(observed / expected) - observed + expected : 0;
}
