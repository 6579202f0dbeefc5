export default async function setup(project) {
  project.provide("serverUrl", process.env.TEST_DATABASE_URL);
}
