import { useState } from "react";
import { Choices } from "../ui/Choices.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { ChangeList } from "./ChangeList.tsx";
import { JobList } from "./JobList.tsx";

export function ChangesDialog({ onClose }: { onClose(): void }) {
  const [jobs, setJobs] = useState(false);
  return (
    <Dialog title="Recent changes" size="wide" onClose={onClose}>
      <Choices
        label="List"
        options={[
          [false, "Tag changes"],
          [true, "Jobs"],
        ]}
        value={jobs}
        onChange={setJobs}
      />
      {jobs ? <JobList /> : <ChangeList />}
    </Dialog>
  );
}
