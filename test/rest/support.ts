/** Sends a request to the server of `useApi`. A body that is text is sent as it is. */
export function restClient(api) {
  return async (method, path, body?, headers = {}) => {
    const response = await fetch(new URL(path, api.url), {
      method,
      headers: { "content-type": "application/json", ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      json: text ? JSON.parse(text) : undefined,
    };
  };
}
