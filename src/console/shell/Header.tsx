import type { ReactNode } from "react";
import logo from "../logo.svg";

export function Header({ children }: { children?: ReactNode }) {
  return (
    <header>
      <h1>
        <img src={logo} alt="" width="26" height="26" />
        tagsieve
      </h1>
      {children}
    </header>
  );
}
