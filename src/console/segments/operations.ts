import { accepted, execute } from "../api/execute.ts";
import { graphql } from "../generated/index.ts";

export const segmentListQuery = graphql(`
  query SegmentList($after: String) {
    segments(first: 25, after: $after) {
      nodes { name expression customerCount }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const segmentQuery = graphql(`
  query SegmentByName($name: String!) {
    segment(name: $name) { name expression }
  }
`);

const saveMutation = graphql(`
  mutation SaveSegment($name: String!, $expression: String!) {
    saveSegment(name: $name, filter: { expression: $expression }) { userErrors { code message } }
  }
`);

const deleteMutation = graphql(`
  mutation DeleteSegment($name: String!) {
    deleteSegment(name: $name) { userErrors { code message } }
  }
`);

export async function saveSegment(name: string, expression: string): Promise<void> {
  accepted((await execute(saveMutation, { name, expression })).saveSegment);
}

export async function deleteSegment(name: string): Promise<void> {
  accepted((await execute(deleteMutation, { name })).deleteSegment);
}
