const particle =
  /^(van|von|vom|zu|zur|de|del|della|der|den|des|di|da|do|dos|du|la|le|ten|ter|'t|al|el|bin|ibn)$/i;
const suffix = /^(jr|sr|ii|iii|iv|ph\.?d|md|esq|dds|cpa|mba)\.?$/i;
const legalForm =
  /[\s,](inc|incorporated|llc|l\.l\.c|llp|ltd|ltda|limited|plc|corp|gmbh|sarl)\.?$/i;
// Only as companies spell them, since "Co" and "Sa" are surnames too.
const shortLegalForm = /[\s,](Co\.|& Co|e\. ?V\.)$|^[^,]+ (AG|KG|S\.A\.|S\.L\.|B\.V\.)$/;

/** The surname is the last word, with any particles before it and "Jr." after. A firm has none. */
export function splitName(name: string): { firstName: string; lastName: string } {
  if (legalForm.test(name) || shortLegalForm.test(name)) return { firstName: name, lastName: "" };
  const [before = "", after, ...more] = name.split(",").map((part) => part.trim());
  if (before && after && more.length === 0 && !suffix.test(after)) {
    return { firstName: after, lastName: before };
  }
  const words = name.split(/\s+/);
  let start = words.length - 1;
  if (start > 1 && suffix.test(words[start] ?? "")) start--;
  const firstParticle = words.findIndex((word, at) => at > 0 && particle.test(word));
  if (firstParticle > 0) start = Math.min(start, firstParticle);
  start = Math.max(start, 1);
  return { firstName: words.slice(0, start).join(" "), lastName: words.slice(start).join(" ") };
}
