// A worker: it is given the compiled module, and then carries out one request at a time.
import { initSync } from "./stokescope.js?v=@VERSION@";

let server, room, memory, lastWords;

globalThis.stokescopeHost = {
  memory: () => room,
  crashed: (message) => (lastWords = message),
  is_worker: () => true,
  serve: (given) => (server = given),
  post(message) {
    const copy = message.slice();
    postMessage({ message: copy }, [copy.buffer]);
  },
};

onmessage = ({ data }) => {
  try {
    if (data.module) {
      room = data.room;
      memory = initSync({ module: data.module }).memory;
    } else {
      server(data.request);
      postMessage({ finished: memory.buffer.byteLength });
    }
  } catch (error) {
    // A failed allocation ends the module with no words.
    const isMemory = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    const usual = isMemory ? "not enough memory in this browser. Choose a lower order or fewer unknowns" : String(error);
    postMessage({ crashed: lastWords ?? usual });
  }
};
