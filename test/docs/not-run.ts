/** The blocks that need a machine of the reader's: for each page, how they start and why. */
export const notRun = {
  "README.md": {
    "npm start": "installs and builds the clone, then runs the `serve --demo` that is used here",
  },
  "docs/clients.md": {
    "npm install": "installs into the reader's project",
    "// codegen.ts": "reads the installed package, whose exports .ci/try-package checks",
  },
  "docs/database.md": {
    psql: "is an interactive session of the reader's own psql",
  },
  "docs/deployment.md": {
    "npm install --global": "makes a system user, as root",
    "[Unit]": "needs systemd",
    "map $http_upgrade": "needs nginx and the reader's certificate",
  },
  "docs/development.md": {
    TEST_DATABASE_URL: "runs this suite",
    "npx tsx test/promises/record.ts": "needs a built checkout of a release",
  },
  "docs/performance.md": {
    "npm run bench": "takes over an hour, on a quiet machine",
  },
  "docs/scaling.md": {
    DATABASE_URL: "needs the reader's replicas; test/scaling makes its own",
  },
};

export const isRun = ({ page, text }) =>
  !Object.keys(notRun[page] ?? {}).some((start) => text.startsWith(start));
