"use strict";
// Reads what packing.py and traces.py wrote. Each table is inflated when it is first needed.

function remembered(make) {
  const known = new Map();
  return (key) => {
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key);
  };
}

async function integers(text) {
  const deflated = atob(text), input = new Uint8Array(deflated.length);
  for (let at = 0; at < input.length; at++) input[at] = deflated.charCodeAt(at);
  const stream = new Response(input).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 4, values = new Int32Array(count);
  for (let at = 0; at < count; at++) {
    const folded = bytes[at] | (bytes[count + at] << 8) | (bytes[2 * count + at] << 16) | (bytes[3 * count + at] << 24);
    values[at] = (folded >>> 1) ^ -(folded & 1);
  }
  return values;
}

const TENS = Array.from({ length: 126 }, (_, power) => 10 ** power).concat(NaN, Infinity);

const numbers = remembered(async (text) => {
  const parts = await integers(text), count = parts.length / 2, values = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    const power = parts[count + at];
    values[at] = power < 0 ? parts[at] / TENS[-power] : parts[at] * TENS[power];
  }
  return values;
});

const storedIntegers = remembered(integers);

// Hours are counted from 1970, in UTC.
const openRun = remembered(async (script) => {
  const run = JSON.parse(script.textContent);
  let hour = 0;
  run.name = script.dataset.name;
  run.hours = (await integers(run.hours)).map((step) => (hour += step));
  run.rank = await integers(run.rank);
  run.rowOf = new Map(Array.from(run.hours, (hour, row) => [hour, row]));
  return run;
});

async function columnsOf(run, text) {
  const values = await numbers(text), length = run.hours.length;
  return Array.from({ length: values.length / length }, (_, at) => values.subarray(at * length, (at + 1) * length));
}

async function valuesAt(run, text, row) {
  return (await columnsOf(run, text)).map((column) => column[row]);
}

// Returns each region's deviation after a fault, until its island recovers; null if the page had no room for the hour.
async function tracesAt(run, row, fault) {
  const { samples, names, blocks, block_of } = run.faults, regions = run.regions.length;
  const block = blocks[(await storedIntegers(block_of))[row]];
  if (!block) return null;
  const [rows, scales, terms] = await Promise.all([integers(block.rows), numbers(block.scales), integers(block.terms)]);
  const count = scales.length / 2, first = (rows.indexOf(row) * names.length + fault) * regions;
  return run.regions.map((_, region) => {
    const at = first + region, deviation = new Array(scales[count + at]).fill(0);
    for (let term = 0; term < terms.length / count; term++) {
      const size = terms[term * count + at] * scales[at] * Math.sqrt((term ? 2 : 1) / samples);
      if (!size) continue;
      for (let t = 0; t < deviation.length; t++) deviation[t] += size * Math.cos((Math.PI * term * (t + 0.5)) / samples);
    }
    return deviation;
  });
}

// Returns the mean, the least and the most of a column in each of `count` periods of `step` hours.
function byPeriod(run, column, first, step, count) {
  const [mean, min, max] = [0, 0, 0].map(() => new Array(count).fill(NaN)), held = new Array(count).fill(0);
  for (let row = 0; row < column.length; row++) {
    const at = Math.floor((run.hours[row] - first) / step), value = column[row];
    if (at < 0 || at >= count || Number.isNaN(value)) continue;
    if (held[at]++) {
      mean[at] += value;
      min[at] = Math.min(min[at], value);
      max[at] = Math.max(max[at], value);
    } else mean[at] = min[at] = max[at] = value;
  }
  return { mean: mean.map((sum, at) => sum / held[at]), min, max };
}
