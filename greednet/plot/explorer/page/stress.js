// Places for the members of a group: distances on the page follow the lengths of shortest paths.
// See Zheng, Pawar and Goodman, "Graph drawing by stochastic gradient descent" (2019).

const DESCENT_ROUNDS = 30;
// In a weighted group, a member is placed by this many of its heaviest edges.
const HEAVIEST_EDGES = 5;

/** Each node's neighbours, by its heaviest positive edges or theirs. Ties are all kept. */
function neighbourSets(count, edges) {
  const own = Array.from({ length: count }, () => []);
  for (const { from, to, weight } of edges) for (const end of [from, to]) own[end].push(weight);
  const least = own.map((weights) => weights.sort((a, b) => b - a)[HEAVIEST_EDGES - 1] ?? 0);
  const sets = own.map(() => new Set());
  for (const { from, to, weight } of edges) {
    if (weight <= 0 || weight < Math.min(least[from], least[to])) continue;
    sets[from].add(to);
    sets[to].add(from);
  }
  return sets;
}

/** All shortest paths. An edge is shorter the more neighbours its ends share. */
function pathLengths(sets) {
  const lengths = sets.map((near, one) => {
    const row = new Float64Array(sets.length).fill(Infinity);
    for (const other of near) {
      const shared = [...near].filter((each) => sets[other].has(each)).length;
      row[other] = (Math.sqrt((near.size + 1) * (sets[other].size + 1)) / (shared + 2)) ** 0.6;
    }
    return row.fill(0, one, one + 1);
  });
  for (const [via, onward] of lengths.entries()) {
    for (const row of lengths) {
      for (let to = 0; to < row.length; to++) row[to] = Math.min(row[to], row[via] + onward[to]);
    }
  }
  const longest = Math.max(...lengths.map((row) => Math.max(...row.filter(Number.isFinite))));
  return lengths.map((row) => row.map((length) => (length < Infinity ? length : longest / 2 + 1)));
}

/** Points {x, y} that fill a box. `edges` are {from, to, weight} by position. */
export function placeMembers(count, edges, width, height) {
  const lengths = pathLengths(neighbourSets(count, edges));
  // Seeded, so that a group looks the same each time that it is opened.
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const points = lengths.map(() => ({ x: random(), y: random() }));
  const pairs = points.flatMap((one, at) =>
    points
      .slice(0, at)
      .map((other, to) => ({ one, other, wanted: lengths[at][to], key: random() })),
  );
  pairs.sort((one, other) => one.key - other.key);
  const first = pairs.reduce((most, { wanted }) => Math.max(most, wanted), 1) ** 2;
  for (let round = 0; round < DESCENT_ROUNDS; round++) {
    const step = first * (0.01 / first) ** (round / (DESCENT_ROUNDS - 1));
    for (const { one, other, wanted } of pairs.reverse()) {
      const [dx, dy] = [one.x - other.x, one.y - other.y];
      const move =
        (Math.min(step / wanted ** 2, 1) * (1 - wanted / (Math.hypot(dx, dy) + 1e-9))) / 2;
      one.x -= move * dx;
      one.y -= move * dy;
      other.x += move * dx;
      other.y += move * dy;
    }
  }
  return stretched(points, width, height);
}

function stretched(points, width, height) {
  for (const [axis, size] of Object.entries({ x: width, y: height })) {
    const places = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...places), Math.max(...places)];
    const scale = Math.min((0.86 * size) / (high - low), size / 2);
    for (const point of points) point[axis] = size / 2 + (point[axis] - (low + high) / 2) * scale;
  }
  return points;
}
