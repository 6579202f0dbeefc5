/** The words of a header or a status, in lower case without accents: `hasOptedOut`, `UNSUB_TIME`. */
export function wordsOf(text: string): string[] {
  return (
    text
      .slice(0, 200)
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .replace(/(?<!\p{L})e[-_ ]mail/gu, "email")
      .replace(/n['’]t\b/g, " not")
      .match(/\p{L}+|\d+/gu) ?? []
  );
}
