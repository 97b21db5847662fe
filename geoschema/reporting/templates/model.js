"use strict";
// The mathematics of objects/model and geometry, for the shapes that Evo has.
// The browser tests hold both to the same numbers. A model here is an Evo document.

const dot = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0);
const mix = (p, a, q, b) => a.map((x, k) => p * x + q * b[k]);
const sinCos = (angle) => [Math.sin, Math.cos].map((f) => f((angle * Math.PI) / 180));
const degrees = (y, x) => Math.round((Math.atan2(y, x) * 180e9) / Math.PI) / 1e9;
const wrap = (x, period) => ((x % period) + period) % period;

const tangentIntercept = (alpha) =>
  ((1 + 1 / (alpha + 1)) ** (-alpha / 2) * (2 * alpha + 2)) / (alpha + 2);

const SHAPES = {
  spherical: (t) => (t < 1 ? t * (1.5 - 0.5 * t * t) : 1),
  cubic: (t) => (t < 1 ? t * t * (7 - t * (8.75 - t * t * (3.5 - 0.75 * t * t))) : 1),
  exponential: (t) => -Math.expm1(-3 * t),
  gaussian: (t) => -Math.expm1(-3 * t * t),
  linear: (t) => t,
  generalisedcauchy: (t, alpha) => -Math.expm1((-alpha / 2) * Math.log1p(t * t)),
  spheroidal(t, alpha) {
    const intercept = tangentIntercept(alpha);
    const leftAtRange = 2 ** -4.5 / tangentIntercept(9);
    const s = t * Math.sqrt((leftAtRange * intercept) ** (-2 / alpha) - 1);
    const inflexion = 1 / Math.sqrt(alpha + 1);
    return s < inflexion ? (alpha * inflexion * s) / 2 : 1 - (1 + s * s) ** (-alpha / 2) / intercept;
  },
};

const AXES = ["major", "semi_major", "minor"];
const rangesOf = (structure) => AXES.map((axis) => structure.anisotropy.ellipsoid_ranges[axis]);
const longest = (structure) => Math.max(...rangesOf(structure));
const isSphere = (structure) => longest(structure) <= Math.min(...rangesOf(structure)) * (1 + 1e-12);
const sillOf = (model) => model.structures.reduce((sum, s) => sum + s.contribution, model.nugget);

function axesOf({ anisotropy: { rotation } }) {
  const [sinA, cosA] = sinCos(rotation.dip_azimuth);
  const [sinD, cosD] = sinCos(rotation.dip);
  const [sinP, cosP] = sinCos(rotation.pitch);
  const strike = [cosA, -sinA, 0];
  const downDip = [sinA * cosD, cosA * cosD, -sinD];
  const normal = [sinA * sinD, cosA * sinD, cosD];
  return [mix(cosP, strike, -sinP, downDip), mix(sinP, strike, cosP, downDip), normal];
}

// As leading_ellipsoid: the anisotropic structure that contributes most gives the model its axes.
function modelAxes(model) {
  const order = (a, b) => isSphere(a) - isSphere(b) || b.contribution - a.contribution;
  return axesOf([...model.structures].sort(order)[0]);
}

// The variogram as a function of distance, averaged over lines such as those of the holes.
function curveAlong(model, lines) {
  const terms = model.structures.map((structure) => {
    const [axes, ranges] = [axesOf(structure), rangesOf(structure)];
    const rates = lines.map((line) => Math.hypot(...axes.map((axis, k) => dot(axis, line) / ranges[k])));
    const shape = SHAPES[structure.variogram_type];
    const total = (h) => rates.reduce((sum, rate) => sum + shape(h * rate, structure.alpha), 0);
    return (h) => (structure.contribution * total(h)) / lines.length;
  });
  return (h) => (h > 0 ? terms.reduce((sum, term) => sum + term(h), model.nugget) : 0);
}

// The variogram at a lag vector (east, north, up).
const gamma = (model, lag) => curveAlong(model, [lag])(lag.some(Boolean) ? 1 : 0);

function relativeError(curve, { distance, value, pairs }) {
  const squares = distance.map((h, k) => (curve(h) - value[k]) ** 2);
  return Math.sqrt(dot(pairs, squares) / dot(pairs, value.map((x) => x * x)));
}

// Two radii and a turn: the ellipse in the plane of `basis`, or the ellipsoid's shadow on it.
function outline(structure, { basis, cut }) {
  const ranges = rangesOf(structure);
  const [u, v] = basis.map((side) =>
    axesOf(structure).map((axis, k) => dot(axis, side) * (cut ? 1 / ranges[k] : ranges[k] / dot(side, side))),
  );
  const [a, b, c] = [dot(u, u), dot(u, v), dot(v, v)];
  const spread = Math.hypot((a - c) / 2, b);
  const radii = [spread, -spread].map((x) => Math.max((a + c) / 2 + x, 1e-6) ** (cut ? -0.5 : 0.5));
  return [...radii, degrees(2 * b, a - c) / 2];
}

function plungeAndTrend([east, north, up]) {
  const plunge = degrees(up, Math.hypot(east, north));
  const trend = degrees(east, north) + (plunge > 0 ? 180 : 0);
  return [-Math.abs(plunge), Math.abs(plunge) === 90 ? 0 : wrap(trend, plunge ? 360 : 180)];
}

function gslibAngles(structure) {
  const [major, semiMajor] = axesOf(structure);
  const [plunge, trend] = plungeAndTrend(major);
  const [azimuth, dip] = trend < 180 ? [trend, plunge] : [trend - 180, -plunge];
  const [[sinA, cosA], [sinD, cosD]] = [azimuth, dip].map(sinCos);
  const rake = degrees(dot(semiMajor, [-sinA * sinD, -cosA * sinD, cosD]), dot(semiMajor, [-cosA, sinA, 0]));
  return [azimuth, dip, 90 - wrap(90 - rake, 180)];
}

// The clockwise turn about x, y or z that takes one vector's bearing to another's.
function clockwise(axis, start, end) {
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  return degrees(start[b] * end[a] - start[a] * end[b], start[a] * end[a] + start[b] * end[b]);
}

function turned(axis, angle, vector) {
  const [a, b, [sin, cos], result] = [(axis + 1) % 3, (axis + 2) % 3, sinCos(angle), [...vector]];
  [result[a], result[b]] = [cos * vector[a] - sin * vector[b], sin * vector[a] + cos * vector[b]];
  return result;
}

// Three clockwise turns about the axes of an order such as "313", the middle one from 0 to 90.
function turnAngles(order, structure) {
  const [first, middle, last] = [...order].map((digit) => digit - 1);
  const [axes, unit] = [axesOf(structure), (axis) => [0, 1, 2].map((k) => Number(k === axis))];
  const halfway = turned(middle, -45, unit(last));
  const target = axes[last].map((x) => (axes[last][first] * halfway[first] < 0 ? -x : x));
  const one = target.every((x, k) => k === first || Math.abs(x) < 1e-12)
    ? wrap(clockwise(first, unit(middle), axes[middle]), 180)
    : wrap(clockwise(first, halfway, target), Math.abs(target[first]) > 1e-12 ? 360 : 180);
  const two = wrap(clockwise(middle, unit(last), turned(first, one, target)) + 45, 180) - 45;
  const three = clockwise(last, unit(middle), turned(middle, two, turned(first, one, axes[middle])));
  return [one, two, first === last ? wrap(three, 180) : 90 - wrap(90 - three, 180)];
}

function anglesIn(convention, structure) {
  const { dip_azimuth, dip, pitch } = structure.anisotropy.rotation;
  if (convention === "evo") return [dip_azimuth, dip, pitch];
  if (convention === "gslib") return gslibAngles(structure);
  if (convention === "vulcan") return gslibAngles(structure).map((angle, k) => (k === 2 ? -angle : angle));
  if (convention === "directions") return axesOf(structure).flatMap(plungeAndTrend);
  const order = convention.split(":")[1] ?? "313";
  // Angles that Leapfrog can take stay as they were typed.
  if (order === "313" && dip <= 90 && pitch <= 180) return [dip_azimuth, dip, pitch];
  return turnAngles(order, structure);
}
