import { accepted, execute } from "../api/execute.ts";
import { graphql } from "../generated/index.ts";
import { counted } from "../ui/format.ts";
import { announce } from "../ui/Toast.tsx";

export const changeListQuery = graphql(`
  query ChangeList($after: String) {
    tagChanges(first: 15, after: $after) {
      nodes { id occurredAt add remove added removed refreshed undone undoes }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const jobListQuery = graphql(`
  query JobList($after: String) {
    jobs(first: 15, after: $after) {
      nodes { id status runAt result error }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

const undoMutation = graphql(`
  mutation UndoTagging($id: ID!) {
    undoTagging(id: $id) { matched userErrors { code message } }
  }
`);

const cancelMutation = graphql(`
  mutation CancelJob($id: ID!) {
    cancelJob(id: $id) { userErrors { code message } }
  }
`);

export async function undoTagging(id: string): Promise<void> {
  const { matched } = accepted((await execute(undoMutation, { id })).undoTagging);
  announce(`Undone for ${counted(matched, "customer")}.`);
}

export async function cancelJob(id: string): Promise<void> {
  accepted((await execute(cancelMutation, { id })).cancelJob);
}
