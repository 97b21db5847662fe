// The fields and sliders of each model, and all that follows them on the page.

const minus = (number) => String(number).replace(/^-/, "\u2212");
const plainFigure = (x) => (x >= 1e10 ? x.toExponential(3) : x >= 1e3 ? Math.round(x) : Number(x.toPrecision(4)));
const percent = (x) => (Number.isFinite(x) ? `${(100 * x).toFixed(1)}%` : "n/a");
const MOST_DEGREES = { dip_azimuth: 360, dip: 180, pitch: 360 };

// The objects that hold a field's number, and its key in them.
function placeOf(model, name) {
  const [which, key] = name.split(".");
  if (!key) return [[model], which];
  const structures = which === "all" ? model.structures : [model.structures[which]];
  const part = key in MOST_DEGREES ? "rotation" : "ellipsoid_ranges";
  return [structures.map((s) => (key === "contribution" ? s : s.anisotropy[part])), key];
}

function faultOf(name, value) {
  const key = name.split(".").pop();
  const most = MOST_DEGREES[key];
  if (most) return value >= 0 && value <= most ? "" : `must be from 0 to ${most}`;
  if (key === "nugget") return value >= 0 && value < 1e100 ? "" : "must be a number, 0 or more";
  return value > 1e-100 && value < 1e100 ? "" : "must be a number above 0";
}

function drawPanel(figure, panel, model, steps) {
  const axes = modelAxes(model);
  const curves = panel.along.map((along) => curveAlong(model, Array.isArray(along) ? along : [axes[along]]));
  figure.querySelectorAll(".model").forEach((path, k) => {
    const points = steps.map((step) => {
      const h = step * panel.reach;
      const y = panel.y[0] + panel.y[1] * curves[k](h);
      return `${(panel.x[0] + panel.x[1] * h).toFixed(1)} ${Math.max(-9999, Math.min(y, 9999)).toFixed(1)}`;
    });
    path.setAttribute("d", `M${points.join("L")}`);
  });
  if (!panel.observed) return;
  // A row with no one direction has an error only if the model is the same along all.
  const errors = curves.map((curve) => relativeError(curve, panel.observed));
  const agreed = errors.every((error) => Math.abs(error - errors[0]) < 1e-6);
  figure.querySelector("output").value = percent(agreed ? errors[0] : NaN);
}

function drawOutlines(group, plane, model, zoom) {
  group.querySelectorAll("ellipse").forEach((ellipse, k) => {
    const [rx, ry, turn] = outline(model.structures[k % model.structures.length], plane);
    ellipse.setAttribute("rx", (100 * rx) / zoom);
    ellipse.setAttribute("ry", (100 * ry) / zoom);
    ellipse.setAttribute("transform", `rotate(${-turn})`);
  });
}

function drawEllipsoids(article, { views, maps, bar }, model) {
  // The views zoom out together, by halves, when an ellipsoid outgrows one of them.
  const sizes = views.flatMap((plane) => model.structures.map((s) => outline(s, plane)[0] / 1.3));
  const zoom = 2 ** Math.max(0, Math.ceil(Math.log2(Math.max(...sizes))));
  article.querySelectorAll(".view .outlines").forEach((g, k) => drawOutlines(g, views[k], model, zoom));
  article.querySelectorAll(".map .outlines").forEach((g, k) => drawOutlines(g, maps[k], model, 1));
  for (const label of article.querySelectorAll(".bar")) label.textContent = plainFigure(bar * zoom);
}

function fillTable(table, model) {
  const sill = sillOf(model);
  const texts = { nugget: plainFigure(model.nugget), "nugget.share": percent(model.nugget / sill), sill: plainFigure(sill) };
  model.structures.forEach((structure, n) => {
    texts[`${n}.contribution`] = plainFigure(structure.contribution);
    texts[`${n}.share`] = percent(structure.contribution / sill);
    rangesOf(structure).forEach((length, k) => (texts[`${n}.range${k}`] = plainFigure(length)));
    anglesIn(table.dataset.convention, structure).forEach((angle, k) => {
      texts[`${n}.angle${k}`] = isSphere(structure) ? "\u2013" : minus(Number(angle.toFixed(1)));
    });
  });
  for (const cell of table.querySelectorAll("[data-cell]")) cell.textContent = texts[cell.dataset.cell];
}

function download(model, name) {
  const saved = { ...model, sill: sillOf(model) };
  const rotations = new Set(model.structures.map((s) => String(anglesIn("evo", s))));
  saved.is_rotation_fixed = rotations.size === 1;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`${JSON.stringify(saved, null, 2)}\n`], { type: "application/json" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function makeAdjustable(article, data) {
  const form = article.querySelector(".adjust");
  const fields = [...form.querySelectorAll("[type=number]")];
  const original = { ...data.model, nugget: data.model.nugget ?? 0 };
  const cells = [...article.querySelectorAll("[data-cell]")].map((cell) => [cell, cell.textContent]);
  const errors = [...article.querySelectorAll("output")].map((cell) => [cell, cell.textContent]);
  let model = structuredClone(original);

  const valueOf = (field) => (([[holder], key]) => holder[key])(placeOf(model, field.name));

  function show(field) {
    field.value = plainFigure(valueOf(field));
    field.nextElementSibling.value = valueOf(field);
    field.ariaInvalid = false;
  }

  function redraw() {
    const untouched = JSON.stringify(model) === JSON.stringify(original);
    for (const notice of article.querySelectorAll(".if-adjusted")) notice.hidden = untouched;
    article.classList.toggle("isotropic", model.structures.every(isSphere));
    article.querySelectorAll(".workbench .panel").forEach((figure, k) => drawPanel(figure, data.panels[k], model, data.steps));
    article.querySelectorAll(".model-table").forEach((table) => fillTable(table, model));
    drawEllipsoids(article, data, model);
    const wrong = fields.find((field) => field.ariaInvalid === "true");
    const unordered = model.structures.map(rangesOf).some(([a, b, c]) => a < b || b < c);
    form.elements.download.disabled = Boolean(wrong);
    form.querySelector(".problem").textContent = wrong
      ? `${wrong.labels[0].textContent} ${faultOf(wrong.name, wrong.valueAsNumber)}.`
      : unordered ? "The ranges do not fall from major to minor, which some programs need." : "";
  }

  function change(field) {
    const value = field.valueAsNumber;
    const fault = faultOf(field.name, value);
    field.ariaInvalid = Boolean(fault);
    if (!fault) {
      const [holders, key] = placeOf(model, field.name);
      const before = valueOf(field);
      for (const axis of form.elements.together.checked && AXES.includes(key) ? AXES : []) {
        if (axis === key) continue;
        holders[0][axis] = (holders[0][axis] / before) * value;
        show(form.elements[field.name.replace(key, axis)]);
      }
      for (const holder of holders) holder[key] = value;
      field.nextElementSibling.value = value;
    }
    redraw();
  }

  for (const field of fields) {
    const slider = field.nextElementSibling;
    const set = (value) => {
      // A range or contribution of 0 is no model, so the slider stops one step short of it.
      field.value = value > 0 || !faultOf(field.name, 0) ? Math.max(value, 0) : slider.step;
      change(field);
    };
    field.addEventListener("input", () => change(field));
    slider.addEventListener("input", () => set(slider.valueAsNumber));
    field.addEventListener("keydown", (event) => {
      const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!sign) return;
      event.preventDefault();
      set(Number((valueOf(field) + sign * slider.step).toPrecision(5)));
    });
  }
  form.elements.restore.addEventListener("click", () => {
    model = structuredClone(original);
    fields.forEach(show);
    redraw();
    for (const [cell, text] of [...cells, ...errors]) cell.textContent = text;
  });
  form.elements.download.addEventListener("click", () => download(model, data.file));
  form.hidden = false;
}

for (const data of document.querySelectorAll("article > script")) {
  makeAdjustable(data.parentElement, JSON.parse(data.textContent));
}

// One choice of convention serves every table.
document.addEventListener("change", ({ target }) => {
  if (target.type !== "radio") return;
  for (const radio of document.querySelectorAll("[type=radio]")) radio.checked = radio.value === target.value;
});
