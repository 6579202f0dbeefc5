import { isIP } from "node:net";
import { expect, test } from "vitest";
import { canonicalHost, createGuard, isPublicAddress } from "../../src/webhooks/guard.ts";

// Pure functions only: nothing here is looked up or connected to.

const resolvingTo =
  (...addresses) =>
  async () =>
    addresses.map((address) => ({ address, family: isIP(address) }));
const reach = async (guard, host) => (await guard(host)).map(({ address }) => address);

test.each([
  ["loopback", ["127.0.0.1", "127.255.0.9", "::1"]],
  ["unspecified", ["0.0.0.0", "0.1.2.3", "::"]],
  [
    "private",
    ["10.0.0.1", "172.16.0.1", "172.31.255.255", "192.168.1.1", "fc00::1", "fd12::1", "fec0::1"],
  ],
  ["link-local", ["169.254.0.1", "fe80::1", "fe80::1%eth0"]],
  [
    "shared or reserved",
    [
      "100.64.0.1",
      "192.0.0.8",
      "198.18.0.1",
      "224.0.0.1",
      "240.0.0.1",
      "255.255.255.255",
      "ff02::1",
    ],
  ],
  [
    "IPv4 inside IPv6",
    ["::ffff:127.0.0.1", "::ffff:a00:1", "::7f00:1", "::11.0.0.1", "::ffff:0:a00:1"],
  ],
  [
    "translated or tunnelled",
    ["64:ff9b::7f00:1", "64:ff9b::10.0.0.1", "64:ff9b:1::b00:1", "2002:7f00:1::", "2001::1"],
  ],
  ["unreadable", ["", "example.com", "1.2.3"]],
])("%s addresses are not public", (_, addresses) => {
  expect(addresses.filter(isPublicAddress)).toEqual([]);
});

test("ordinary addresses are public, however they are wrapped", () => {
  const addresses = ["11.0.0.1", "172.32.0.1", "2a00::1", "::ffff:11.0.0.1", "64:ff9b::b00:1"];
  expect(addresses.filter(isPublicAddress)).toEqual(addresses);
});

test.each([
  "2130706433",
  "0x7f.1",
  "0177.0.0.1",
  "127.1",
  "127.0.0.1.",
  "[::ffff:7f00:1]",
  "[0:0::1]",
])("the literal %s is refused without a lookup", async (host) => {
  await expect(createGuard([], resolvingTo("11.0.0.1"))(host)).rejects.toThrow(/private, loopback/);
});

test("a name is judged by what it resolves to, each time", async () => {
  const answers = [["11.0.0.1"], ["10.0.0.1", "11.0.0.1", "::1"], ["10.0.0.1"]];
  const guard = createGuard([], () => resolvingTo(...answers.shift())());
  expect(await reach(guard, "crm.example")).toEqual(["11.0.0.1"]);
  expect(await reach(guard, "crm.example")).toEqual(["11.0.0.1"]);
  await expect(guard("crm.example")).rejects.toThrow(/crm.example is a private/);
});

test("the list allows a name or an address, and nothing that only looks like one", async () => {
  const guard = createGuard(
    ["CRM.internal", "10.0.0.2", "0::1"],
    resolvingTo("10.0.0.1", "10.0.0.2"),
  );
  expect(await reach(guard, "crm.internal.")).toEqual(["10.0.0.1", "10.0.0.2"]);
  expect(await reach(guard, "x.crm.internal")).toEqual(["10.0.0.2"]);
  expect(await reach(guard, "[::1]")).toEqual(["::1"]);
  await expect(guard("10.0.0.20")).rejects.toThrow(/private/);
});

test("only a bare host can be listed", () => {
  const others = ["", "*", "*.internal", "crm:8080", "http://crm", "crm/hook", "a@crm", "a b"];
  expect(others.filter(canonicalHost)).toEqual([]);
});
