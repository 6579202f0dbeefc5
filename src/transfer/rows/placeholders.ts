const placeholder =
  /^(?:[(<[]?(?:null|nil|none|nan|n\/?a|n\.a\.|undefined|unknown|blank|empty)[)>\]]?|\\N|[-–—?]+|#(?:n\/a|nv|n\/d|[¡¿]?[a-z]+(?:\/0)?[!?]))$/i;

/** What databases, scripts, spreadsheets and people write where there is no value. */
export const isPlaceholder = (text: string) => text.length < 13 && placeholder.test(text);
