const TOLERANCE_MS = 5000;
const isFromHistory = performance.getEntriesByType("navigation")[0]?.type === "back_forward";

/** Measures how long ago the server said something. It uses no time of day, which a device may have wrong. */
export class Stopwatch {
  wallStart = Date.now();
  steadyStart = performance.now();

  /** Back can bring a copy of the page that is of unknown age. */
  static sincePage() {
    return Object.assign(new Stopwatch(), { startedLate: isFromHistory });
  }

  // The wall clock can be set, and the steady one may halt while the device sleeps.
  get readings() {
    return [Date.now() - this.wallStart, performance.now() - this.steadyStart];
  }

  get ms() {
    return Math.max(...this.readings);
  }

  get isSure() {
    const [wall, steady] = this.readings;
    return !this.startedLate && Math.abs(wall - steady) < TOLERANCE_MS;
  }
}
