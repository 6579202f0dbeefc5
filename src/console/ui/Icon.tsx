const paths = {
  close: "M4 4l8 8M12 4l-8 8",
  minus: "M5.5 8h5M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0",
  plus: "M8 3.5v9M3.5 8h9",
  check: "M3 8.5l3.2 3.2L13 4.8",
  up: "M8 13V3M4 7l4-4 4 4",
  down: "M8 3v10M4 9l4 4 4-4",
  out: "M5 11l6-6M6 5h5v5",
  upload: "M8 10V2.5M5 5.5l3-3 3 3M2.5 10v3.5h11V10",
};

export function Icon({ name }: { name: keyof typeof paths }) {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
