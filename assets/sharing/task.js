// Work that a button starts. Its progress or failure is said beside that button, and brought into sight.
const { createElement: h, useEffect, useRef, useState } = React;

function Said({ text, failed }) {
  const line = useRef(null);
  useEffect(() => void (text && line.current.scrollIntoView({ block: "nearest" })), [text]);
  return h(
    "p",
    { ref: line, key: String(failed), className: failed ? "caution" : "status", role: failed ? "alert" : "status" },
    text,
  );
}

/** `run(work)` gives a click handler; `work(say)` may return its last words. Put `said` under the button. */
export function useTask() {
  const [state, setState] = useState({ text: "", failed: false, busy: false });
  const running = useRef(false); // a double click must not start it twice
  const run = (work) => async () => {
    if (running.current) return;
    running.current = true;
    const say = (text) => setState({ text, failed: false, busy: true });
    try {
      say("");
      setState({ text: (await work(say)) ?? "", failed: false, busy: false });
    } catch (failure) {
      // Our own refusals are plain Errors, in words for the reader.
      const text =
        failure?.constructor === Error ? failure.message : "This did not work. Reload the page and try again.";
      if (failure?.constructor !== Error) console.error(failure);
      setState({ text, failed: true, busy: false });
    }
    running.current = false;
  };
  return { run, busy: state.busy, failed: state.failed, said: h(Said, state) };
}
