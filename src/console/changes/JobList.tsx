import { useEffect, useEffectEvent } from "react";
import { useCatalogue } from "../api/catalogue.ts";
import { useQuery } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import type { JobStatus } from "../generated/graphql.ts";
import { CursorPager, useCursorPages } from "../ui/cursor-pages.tsx";
import { formatTime } from "../ui/dates.ts";
import { Failure } from "../ui/Notice.tsx";
import { RowAction, Rows } from "../ui/Rows.tsx";
import { effectOf } from "./ChangeList.tsx";
import { cancelJob, jobListQuery } from "./operations.ts";

const statuses: Record<JobStatus, string> = {
  WAITING: "Waiting",
  RUNNING: "Running",
  DONE: "Done",
  FAILED: "Failed",
  CANCELLED: "Cancelled",
};

const isOpen = ({ status }: { status: JobStatus }) => status === "WAITING" || status === "RUNNING";
const refreshMs = 2_000;

export function JobList() {
  const { timeZone } = useCatalogue();
  const pages = useCursorPages();
  const list = useQuery(jobListQuery, { after: pages.after });
  const write = useWrite();

  const refresh = useEffectEvent(list.reload);
  useEffect(() => {
    if (!list.data?.jobs.nodes.some(isOpen)) return;
    const timer = setTimeout(refresh, refreshMs);
    return () => clearTimeout(timer);
  }, [list.data]);

  return (
    <div className="stack" aria-busy={write.busy}>
      <Rows key={pages.after} source={list} blank="Work done in the background is listed here.">
        {list.shown?.jobs.nodes.map((job) => {
          const time = formatTime(job.runAt, timeZone);
          const { name } = job.result ?? {};
          return (
            <li key={job.id}>
              <div>
                <strong>{statuses[job.status]}</strong>
                <p className="note">{job.status === "WAITING" ? `Due ${time}` : time}</p>
                {job.error && <p className="note problem">{job.error}</p>}
              </div>
              <span className="note">
                {typeof name === "string" && `${name}: `}
                {job.result && effectOf(job.result)}
              </span>
              {isOpen(job) && (
                <RowAction
                  verb="Cancel"
                  of={`the job of ${time}`}
                  onClick={() => write.run(() => cancelJob(job.id))}
                />
              )}
            </li>
          );
        })}
      </Rows>
      <Failure error={write.error} />
      <CursorPager pages={pages} pageInfo={list.shown?.jobs.pageInfo} />
    </div>
  );
}
