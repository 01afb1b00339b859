// Play, the slider and the way back to the whole period.
import { button, html } from "../frame/dom.js";

const [SLOWEST_STEP_MS, RUN_MS, TICK_MS] = [800, 25000, 60];

/** The step due after so long. Steps follow the clock, so a long record or a slow machine skips some. */
export const due = (from, count, elapsed) =>
  Math.min(from + Math.floor(elapsed / Math.min(SLOWEST_STEP_MS, RUN_MS / count)), count - 1);

export class Player {
  /** @param {(step: number, settled: boolean) => void} onStep A step of -1 is the whole period. */
  constructor(onStep) {
    this.onStep = onStep;
    this.timer = null;
    this.step = -1;
    this.count = 0;
    const goTo = (step) => {
      this.stop();
      onStep(step, true);
    };
    this.toggle = button("Play", () => (this.timer === null ? this.play() : this.pause()), {
      class: "button primary play",
    });
    this.slider = html("input", {
      type: "range",
      min: 0,
      step: 1,
      "aria-label": "Date shown",
      oninput: () => goTo(Number(this.slider.value)),
    });
    this.whole = button("Whole period", () => goTo(-1), { class: "button" });
    this.why = html("span", { class: "why", hidden: "" });
    this.restarts = false; // whether Play begins at the first step, wherever the slider stands
    this.element = html(
      "div",
      { class: "explore-player", role: "group", "aria-label": "Map through time" },
      this.toggle,
      this.slider,
      this.why,
      this.whole,
    );
  }

  show(step, count, label, hasWhole) {
    Object.assign(this, { step, count });
    Object.assign(this.slider, { max: Math.max(count - 1, 0), value: Math.max(step, 0), disabled: count < 2 });
    this.slider.setAttribute("aria-valuetext", label);
    this.toggle.disabled = count < 2;
    this.whole.disabled = !hasWhole;
    this.whole.setAttribute("aria-pressed", step < 0);
  }

  /** Says in the slider's place why there is nothing to play, with any way out. */
  explain(...why) {
    this.why.replaceChildren(...why.filter(Boolean));
    this.slider.hidden = this.why.hasChildNodes();
    this.why.hidden = !this.slider.hidden;
  }

  play() {
    if (this.count < 2) return;
    const [from, began] = [
      this.restarts || this.step < 0 || this.step === this.count - 1 ? 0 : this.step,
      performance.now(),
    ];
    this.toggle.textContent = "Pause";
    this.onStep(from, false);
    this.timer = setInterval(() => {
      if (!this.element.isConnected) return this.stop();
      const step = due(from, this.count, performance.now() - began);
      if (step !== this.step) this.onStep(step, false);
      if (step === this.count - 1) this.pause();
    }, TICK_MS);
  }

  pause() {
    if (this.timer === null) return;
    this.stop();
    this.onStep(this.step, true);
  }

  stop() {
    clearInterval(this.timer);
    this.timer = null;
    this.toggle.textContent = "Play";
  }
}
