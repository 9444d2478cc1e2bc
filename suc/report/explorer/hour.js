// The picked hour: frequency after each fault, the values that the run recorded, and the explanation.

const MOST_TRACE_CHARTS = 3; // Beyond this, the reader chooses a fault.
const scrolled = (node) => element("div", { className: "scroll" }, node);

async function drawHour(state, actions) {
  const { runs, picked } = state, blocks = [], drawings = [];
  for (const run of runs) {
    const row = run.rowOf.get(picked), block = element("section", { className: "run" });
    blocks.push(block);
    if (runs.length > 1) block.append(element("h3", {}, swatch(run.colour), run.name));
    if (row === undefined) block.append(element("p", {}, "The run does not hold this hour."));
    else {
      if (run.faults) block.append(...(await faultParts(run, row, state, actions, drawings)));
      block.append(...(await whyParts(run, row)));
    }
  }
  const notes = [...new Set(runs.flatMap((run) => run.why.notes))];
  for (const old of part("hour").querySelectorAll(".js-plotly-plot")) Plotly.purge(old);
  part("hour").replaceChildren(...blocks, ...notes.map((note) => element("p", { className: "units" }, note)));
  part("time").value = stampOf(picked);
  part("time").setCustomValidity("");
  await Promise.all(drawings.map((draw) => draw()));
}

async function faultParts(run, row, state, actions, drawings) {
  const { names, measures, loss } = run.faults, regions = run.regions.length, parts = [];
  const [losses, ...all] = await Promise.all([loss, ...measures.map(({ data }) => data)].map((text) => valuesAt(run, text, row)));
  const recordedFor = (fault) =>
    measures.map((measure, at) => {
      const width = measure.regional ? regions : 1;
      return { ...measure, values: all[at].slice(fault * width, (fault + 1) * width) };
    });
  const choosing = names.length > 1 && names.length * state.runs.length > MOST_TRACE_CHARTS;
  const chosen = names.indexOf(state.choices.get("fault"));
  for (const fault of choosing ? [chosen < 0 ? worstFault(names.map((_, at) => recordedFor(at))) : chosen] : names.keys()) {
    const name = choosing ? chooser("Fault", names, names[fault], actions.chooseFault) : element("span", {}, names[fault]);
    const size = element("span", { className: "units" }, `${figure(losses[fault])} MW`);
    parts.push(element("div", { className: "head" }, element("h3", {}, "Frequency after"), name, size));
    parts.push(tracePicture(run, await tracesAt(run, row, fault), drawings), recordedTable(run, recordedFor(fault)));
  }
  return parts;
}

// Values are kept to three decimals.
const isPast = (value, bound) => bound !== null && value > bound + 0.0005;

// Returns the fault that is furthest past a limit, or else has the largest value of the first measure.
function worstFault(faults) {
  const scores = faults.map((recorded) => {
    const past = recorded.flatMap(({ values, bound }) => values.map((value) => (isPast(value, bound) ? value / bound : 0)));
    return 1000 * Math.max(...past) + Math.max(...recorded[0].values);
  });
  return Math.max(0, scores.indexOf(Math.max(...scores)));
}

const regionColour = (region) => COLOURS[region % COLOURS.length];

function tracePicture(run, traces, drawings) {
  const { seconds, samples, nominal, below, above } = run.faults;
  if (!traces) return element("p", {}, "The page had no room for this hour's traces; suc.plot.frequency draws them.");
  if (!traces.some((trace) => trace.length)) return element("p", {}, "The fault loses nothing in this hour.");
  const swings = traces.map((trace) => trace.reduce((sum, hz, at) => sum + Math.abs(hz - (trace[at - 1] ?? 0)), 0));
  const lines = [...traces.keys()]
    .sort((one, other) => swings[other] - swings[one]) // The region that swings most goes behind.
    .map((region) => ({
      y: traces[region].map((hz) => nominal + hz),
      dx: seconds / (samples - 1),
      meta: region,
      mode: "lines",
      line: { color: regionColour(region), width: 1.4 },
    }));
  const goes = (sign) => traces.some((trace) => sign * trace.reduce((sum, hz) => sum + hz, 0) > 0);
  const levels = [...(below !== null && goes(-1) ? [nominal - below] : []), ...(above !== null && goes(1) ? [nominal + above] : [])];
  const picture = element("div", { className: "trace" });
  drawings.push(() =>
    plot(picture, lines, {
      width: picture.clientWidth,
      height: 170,
      margin: { l: 58, r: 12, t: 6, b: 22 },
      xaxis: { fixedrange: true, ticksuffix: " s" },
      yaxis: { ticksuffix: " Hz", nticks: 7 },
      shapes: levels.map(levelLine),
    }),
  );
  return picture;
}

function recordedTable(run, recorded) {
  const rows = recorded.map(({ label, units, bound, values }) => {
    const cells = values.map((value) => {
      const look = { className: isPast(value, bound) ? "bad" : "", colSpan: run.regions.length / values.length };
      return element("td", look, value < 10 ? value.toFixed(3) : figure(value));
    });
    return [`${label} (${units})`, ...cells, bound === null ? "none" : figure(bound)];
  });
  const regions = run.regions.map((name, region) => element("span", {}, swatch(regionColour(region)), name));
  return scrolled(Object.assign(table(["Recorded", ...regions, "Limit"], rows), { className: "recorded" }));
}

async function whyParts(run, row) {
  const { why, currency } = run, width = why.states.length + 2;
  const [secure] = await valuesAt(run, run.secure, row), cells = await valuesAt(run, why.limit_data, row);
  const [cost] = why.cost ? await valuesAt(run, why.cost, row) : [NaN];
  const badge = run.faults && element("b", { className: secure ? "good" : "bad" }, secure ? "Secure hour" : "Insecure hour");
  const parts = [element("div", { className: "head" }, element("h3", {}, "Why"), badge)];

  const limits = why.limits.flatMap((name, at) => {
    const own = cells.slice(at * width, (at + 1) * width), [region, saving] = own.slice(-2);
    const states = why.states.filter((_, state) => own[state]);
    return states.length ? [{ name, region: run.regions[region] ?? "all", states, saving, binds: states.includes("binds") }] : [];
  });
  const binding = limits.some(({ binds }) => binds);
  if (binding) parts.push(element("p", {}, `Lifting every limit would save about ${figure(cost)} ${currency}.`));
  else if (cost >= 0) parts.push(element("p", {}, "No limit binds."));
  else if (!limits.length) parts.push(element("p", {}, "No limit is broken or known to bind."));
  if (limits.length) {
    const rows = limits
      .sort((one, other) => other.saving - one.saving)
      .map(({ name, region, states, saving, binds }) => [name, region, states.join(", "), binds ? figure(saving) : ""]);
    parts.push(scrolled(table(["Limit", "Region", "State", binding ? "Saves alone" : ""], rows)));
  }

  const uses = why.clusters ? await valuesAt(run, why.cluster_data, row) : [];
  const clusters = (why.clusters ?? [])
    .map((name, at) => [name, ...uses.slice(3 * at, 3 * at + 3)])
    .filter(([, units, power]) => units || power)
    .sort((one, other) => other[2] - one[2])
    .map(([name, units, power, reason]) => [name, why.reasons[reason], figure(units), figure(power)]);
  if (clusters.length) parts.push(scrolled(table(["Out of merit", "Runs for", "Units", "MW"], clusters)));
  return parts;
}
