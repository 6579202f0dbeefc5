import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  Lexer,
  parse,
  type SelectionSetNode,
  Source,
  TokenKind,
  type ValueNode,
} from "graphql";
import { enforce } from "./limits.ts";

/** Placing an error takes a scan of the text for each node, so longer documents keep no places. */
const longestLocated = 32_000;

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

export function fragmentsOf({ definitions }: DocumentNode): Fragments {
  const fragments = definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  return new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
}

/** Parses a document, refusing one that would overflow the stack or take long to validate. */
export function parseWithinLimits(text: string): DocumentNode {
  const source = new Source(text);
  checkTokens(source);
  const document = parse(source, { noLocation: text.length > longestLocated });
  enforce("definitions", document.definitions.length);
  checkSelections(document);
  return document;
}

/** The parser recurses, so nesting is measured first, by the lexer, which does not. */
function checkTokens(source: Source): void {
  const lexer = new Lexer(source);
  let nesting = 0;
  for (let tokens = 1; lexer.advance().kind !== TokenKind.EOF; tokens++) {
    const { kind } = lexer.token;
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) enforce("nesting", ++nesting);
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) nesting--;
    enforce("tokens", tokens);
  }
}

/** The fields that answer under one name at one place in the result. */
interface Merged {
  count: number;
  children: Map<string, Merged>;
}

/** Where a walk stands: under how many fields, and inside which fragments (null if inline). */
interface Position {
  merged: Merged;
  depth: number;
  within: readonly (FragmentDefinitionNode | null)[];
}

/** Walks the document with its fragments expanded. Each step counts, so the walk is bounded. */
function checkSelections(document: DocumentNode): void {
  const fragments = fragmentsOf(document);
  const reached = new Set<FragmentDefinitionNode>();
  const aliased = new Set<FieldNode>();
  let selections = 0;
  let overlap = 0;

  function walk(set: SelectionSetNode, at: Position): void {
    enforce("nesting", at.within.length);
    for (const node of set.selections) {
      enforce("selections", ++selections);
      if (node.kind === Kind.FIELD) {
        walkField(node, at);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        walk(node.selectionSet, { ...at, within: [...at.within, null] });
      } else {
        // Validation reports a missing fragment, and a cycle.
        const fragment = fragments.get(node.name.value);
        if (!fragment || at.within.includes(fragment)) continue;
        reached.add(fragment);
        walk(fragment.selectionSet, { ...at, within: [...at.within, fragment] });
      }
    }
  }

  function walkField(field: FieldNode, { merged: parent, depth, within }: Position): void {
    enforce("depth", depth + 1);
    if (field.alias) enforce("aliases", aliased.add(field).size);
    const name = (field.alias ?? field.name).value;
    const merged = parent.children.get(name) ?? { count: 0, children: new Map() };
    parent.children.set(name, merged);
    // Validation compares each pair of fields that merge, arguments and all, and does so again
    // for each fragment around them.
    overlap += merged.count++ * (1 + sizeOfArguments(field)) * (1 + within.length);
    enforce("overlap", overlap);
    if (field.selectionSet) walk(field.selectionSet, { merged, depth: depth + 1, within });
  }

  const start = (set: SelectionSetNode, within: Position["within"]) =>
    walk(set, { merged: { count: 0, children: new Map() }, depth: 0, within });
  for (const node of document.definitions) {
    if (node.kind === Kind.OPERATION_DEFINITION) start(node.selectionSet, []);
  }
  // An unused fragment is an error, but is validated like the rest.
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION && !reached.has(node)) {
      start(node.selectionSet, [node]);
    }
  }
}

function sizeOfArguments(field: FieldNode): number {
  return (field.arguments ?? []).reduce((sum, { value }) => sum + sizeOf(value), 0);
}

function sizeOf(value: ValueNode): number {
  if (value.kind === Kind.LIST) return value.values.reduce((sum, item) => sum + sizeOf(item), 1);
  if (value.kind === Kind.OBJECT) {
    return value.fields.reduce((sum, field) => sum + sizeOf(field.value), 1);
  }
  return value.kind === Kind.STRING ? 1 + (value.value.length >> 6) : 1;
}
