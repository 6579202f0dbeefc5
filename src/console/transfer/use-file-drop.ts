import { useEffect, useEffectEvent, useState } from "react";

/** Takes a file dropped anywhere on the page. Returns whether one is being held over it. */
export function useFileDrop(onDrop: (file: File) => void): boolean {
  const [depth, setDepth] = useState(0);
  const take = useEffectEvent(onDrop);

  useEffect(() => {
    const stop = new AbortController();
    function on(
      type: "dragenter" | "dragleave" | "dragover" | "drop",
      act?: (files: FileList) => void,
    ) {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        // Or the browser would leave the console to show the file.
        event.preventDefault();
        act?.(event.dataTransfer.files);
      };
      addEventListener(type, listener, { signal: stop.signal });
    }
    on("dragover");
    // These two fire for every element that the pointer crosses.
    on("dragenter", () => setDepth((count) => count + 1));
    on("dragleave", () => setDepth((count) => Math.max(0, count - 1)));
    on("drop", ([file]) => {
      setDepth(0);
      if (file) take(file);
    });
    return () => stop.abort();
  }, []);

  return depth > 0;
}
