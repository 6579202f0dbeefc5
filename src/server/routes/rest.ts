import type { Route } from "../route.ts";

export const restRoutes: Route[] = [];
