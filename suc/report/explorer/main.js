// The explorer's state, and its controls. `aria-busy` is true while anything waits to be drawn.

const state = { runs: [], choices: new Map(), first: 0, end: 0, from: 0, to: 0, picked: null };
const scripts = [...document.querySelectorAll("script[data-name]")];
const boxes = [...explorer.querySelectorAll("input[type=checkbox]")];
const SHORTEST_H = 6;
let charts = [], queue = Promise.resolve(), waiting = 0;

// Drawing waits for data, so changes take turns.
function later(work) {
  explorer.ariaBusy = "true";
  waiting++;
  queue = queue
    .then(work)
    .catch((error) => {
      part("status").textContent = `The explorer failed: ${error.message}`;
      console.error(error);
    })
    .finally(() => (explorer.ariaBusy = String(--waiting > 0)));
}

// The charts in sight come first, and the reader has the page back before the rest.
async function drawCharts() {
  const seen = charts.filter(({ node }) => {
    const { top, bottom } = node.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  });
  for (const chart of seen) await chart.draw();
  point(null);
  performance.mark("charts in sight");
  for (const chart of charts.filter((one) => !seen.includes(one))) {
    await new Promise((resume) => setTimeout(resume));
    await chart.draw();
  }
}

function point(hour) {
  const { first, step } = periodsOf(state), start = first + Math.floor((hour - first) / step) * step;
  const period = step < 24 ? `${step} hours` : step === 24 ? "day" : `${step / 24} days`;
  const grain = step === 1 ? "hour by hour" : `the mean of each ${period}, and the worst of its margins`;
  const shown = hour === null ? stampOf(state.picked) : `${step > 1 ? `the ${period} from ` : ""}${stampOf(start)}`;
  part("status").textContent = `${stampOf(state.from)} to ${stampOf(state.to)} UTC: ${grain}. Legends show ${shown}.`;
  for (const chart of charts) chart.point(hour);
}

function zoom(from, to) {
  const span = Math.min(Math.max(to - from, SHORTEST_H), state.end - state.first);
  state.from = Math.max(state.first, Math.min(Math.round((from + to - span) / 2), state.end - span));
  state.to = state.from + span;
  later(drawCharts);
}

function pick(hour) {
  state.picked = Math.max(state.first, Math.min(Math.floor(hour), state.end - 1));
  const half = (state.to - state.from) / 2;
  if (state.picked < state.from || state.picked >= state.to) zoom(state.picked - half, state.picked + half);
  point(null);
  later(() => drawHour(state, actions));
}

// Returns the worst hour, in the first run that holds any of a period.
function worstHour(from, to) {
  for (const { hours, rank } of state.runs) {
    const rows = [...hours.keys()].filter((row) => hours[row] >= from && hours[row] < to);
    if (rows.length) return hours[rows.reduce((best, row) => (rank[row] < rank[best] ? row : best))];
  }
  return from;
}

const actions = {
  later,
  point,
  zoom,
  pickNear(hour) {
    const { step } = periodsOf(state), start = Math.floor(hour / step) * step;
    if (hour !== null) pick(worstHour(Math.max(start, state.from), Math.min(start + step, state.to)));
  },
  choose(key, name) {
    state.choices.set(key, name);
    later(async () => {
      for (const chart of charts.filter(({ title }) => key === title || key.startsWith(`${title}/`))) {
        await refocused(chart.head, () => chart.prepare());
        await chart.draw();
      }
    });
  },
  chooseFault(name) {
    state.choices.set("fault", name);
    later(() => refocused(part("hour"), () => drawHour(state, actions)));
  },
};

// Keeps the keyboard on a list that is about to be made anew.
async function refocused(node, remake) {
  const at = [...node.querySelectorAll("select")].indexOf(document.activeElement);
  await remake();
  node.querySelectorAll("select")[at]?.focus({ preventScroll: true });
}

async function showRuns() {
  const chosen = scripts.filter((_, at) => !boxes.length || boxes[at].checked);
  const whole = state.from === state.first && state.to === state.end;
  state.runs = await Promise.all(chosen.map(openRun));
  state.runs.forEach((run, at) => (run.colour = COLOURS[at % COLOURS.length]));
  state.first = Math.min(...state.runs.map((run) => run.hours.reduce((one, other) => Math.min(one, other))));
  state.end = 1 + Math.max(...state.runs.map((run) => run.hours.reduce((one, other) => Math.max(one, other))));
  if (whole || state.from < state.first || state.to > state.end) [state.from, state.to] = [state.first, state.end];
  if (state.picked === null || state.picked < state.first || state.picked >= state.end) {
    state.picked = worstHour(state.from, state.to);
  }
  for (const button of explorer.querySelectorAll("[data-span]")) {
    button.hidden = Number(button.dataset.span) >= state.end - state.first;
  }
  for (const chart of charts) Plotly.purge(chart.canvas);
  charts = chartsOf(state, actions);
  await Promise.all(charts.map((chart) => chart.prepare()));
  part("charts").replaceChildren(...charts.map((chart) => chart.node));
  await drawHour(state, actions);
  await drawCharts();
}

function onClick(selector, act) {
  for (const button of explorer.querySelectorAll(selector)) button.onclick = () => act(button.dataset);
}

onClick("#explorer-all", () => zoom(state.first, state.end));
onClick("[data-span]", ({ span }) => zoom(state.picked - span / 2, state.picked + span / 2));
onClick("[data-shift]", ({ shift }) => {
  const hours = Math.round(shift * (state.to - state.from));
  zoom(state.from + hours, state.to + hours);
});
onClick("[data-step]", ({ step }) => pick(state.picked + Number(step)));
onClick("#explorer-worst", () => pick(worstHour(state.from, state.to)));
part("time").onchange = ({ target }) => {
  const hour = hourOf(target.value), held = hour >= state.first && hour < state.end;
  target.setCustomValidity(held ? "" : `Give an hour from ${stampOf(state.first)} to ${stampOf(state.end - 1)}.`);
  if (target.reportValidity()) pick(hour);
};
for (const box of boxes) {
  box.onchange = () => {
    if (boxes.some((one) => one.checked)) later(showRuns);
    else box.checked = true;
  };
}

let width = 0;
new ResizeObserver(([{ contentRect }]) => {
  if (width && contentRect.width && contentRect.width !== width) later(() => drawCharts().then(() => drawHour(state, actions)));
  width = contentRect.width || width;
}).observe(part("charts"));

document.documentElement.classList.add("exploring");
later(showRuns);
// The page's pictures wait for the explorer, but not for the reader, who may print them.
queue.then(() => setTimeout(() => [...document.images].forEach((image) => (image.loading = "eager")), 1000));
