// Simulated data for a visitor who has no file.
import { askText } from "./requests.js";

export const EXAMPLES = [
  {
    words: "A cat state of spin 7/2",
    name: "simulated-cat.csv",
    simulation: { spin: "7/2", state: "cat", axes: "fibonacci:45", shots: 1000 },
    settings: { method: "mle", target: "cat" },
  },
  {
    words: "20 squeezed atoms",
    name: "simulated-squeezing.csv",
    simulation: { particles: 20, state: "twisted:0.1", axes: "fibonacci:300", shots: 300 },
    settings: {},
  },
  {
    words: "A gate on a qutrit",
    name: "simulated-gate.csv",
    simulation: { spin: 1, gate: "x90", dephase: 0.05, axes: "fibonacci:9", shots: 500 },
    settings: { process: true, method: "mle", target: "x90" },
  },
];

export async function fileOf(example) {
  const body = new URLSearchParams({ ...example.simulation, seed: 1, format: "csv" });
  return new File([await askText("v1/simulate", { body, words: "Simulating" })], example.name);
}
