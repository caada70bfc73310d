import { HttpError } from "../error.ts";
import type { RouteHandler } from "./handler.ts";

/** One route. */
export interface Route {
  pattern: string | RegExp;
  handler: RouteHandler;
  /** The names of its variable parts, in order. */
  names: string[];
}

type Methods = Map<string, Route>;
/** Picks the route for a request's method, among those of a path that fits. */
type Take = (methods: Methods) => Route | undefined;

/** A route, with the values of its variable parts. */
export interface Match {
  route: Route;
  params: Record<string, string>;
}

/** A tree of path segments, so that the time to find a route does not grow with their number. */
class Branch {
  readonly fixed = new Map<string, Branch>();
  readonly methods: Methods = new Map();
  param?: Branch;
  rest?: Branch;
}

/** A path's segment without its escapes. */
export function decodeSegment(segment: string): string {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch (cause) {
    throw new HttpError("invalid_url", "the path has a malformed escape", { status: 400, cause });
  }
}

function routeFor(methods: Methods | undefined, method: string): Route | undefined {
  return methods?.get(method) ?? (method === "HEAD" ? methods?.get("GET") : undefined) ??
    methods?.get("*");
}

/** Routes by path and method. Fixed segments win over `:name`, that over `*`, and that over a RegExp. */
export class RouteTable {
  readonly #root = new Branch();
  readonly #wholeFixed = new Map<string, Methods>();
  readonly #expressions: { pattern: RegExp; methods: Methods }[] = [];

  /** Adds a route. */
  add(methodNames: string[], pattern: string | RegExp, handler: RouteHandler): void {
    const route: Route = { pattern, handler, names: [] };
    let methods: Methods = new Map();
    if (pattern instanceof RegExp) {
      this.#expressions.push({
        pattern: RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[gy]/g, "")),
        methods,
      });
    } else {
      if (!pattern.startsWith("/") || pattern.includes("/*/")) {
        throw new HttpError("invalid_option", "a path starts with /, and only its end may be *", {
          action: `add the route "${pattern}"`,
        });
      }
      let branch = this.#root;
      for (const segment of pattern.split("/").slice(1)) {
        if (segment === "*" || segment.startsWith(":")) {
          route.names.push(segment.replace(":", ""));
          branch = branch[segment === "*" ? "rest" : "param"] ??= new Branch();
        } else {
          branch = branch.fixed.get(segment) ??
            branch.fixed.set(segment, new Branch()).get(segment)!;
        }
      }
      methods = branch.methods;
      if (route.names.length === 0 && !pattern.includes("%")) {
        this.#wholeFixed.set(pattern, methods);
      }
    }
    for (const method of methodNames) methods.set(method.toUpperCase(), route);
  }

  /** The route for a request. Where only the method is wrong, `allowed` gets the right ones. */
  find(method: string, path: string, allowed?: Set<string>): Match | undefined {
    const fixed = routeFor(this.#wholeFixed.get(path), method);
    if (fixed) return { route: fixed, params: {} };

    const take = (methods: Methods): Route | undefined => {
      for (const name of allowed ? methods.keys() : []) allowed!.add(name);
      return routeFor(methods, method);
    };
    return this.#findInTree(path, take) ?? this.#findByExpression(path, take);
  }

  #findInTree(path: string, take: Take): Match | undefined {
    const segments = path.split("/").map(decodeSegment);
    /** The values of the variable parts on the way so far. */
    const values: string[] = [];

    function descend(branch: Branch | undefined, at: number, depth: number): Route | undefined {
      if (!branch) return undefined;
      if (at === segments.length) return take(branch.methods);
      const segment = segments[at];
      const byName = descend(branch.fixed.get(segment), at + 1, depth);
      if (byName) return byName;

      values[depth] = segment;
      const byParam = segment ? descend(branch.param, at + 1, depth + 1) : undefined;
      if (byParam || !branch.rest) return byParam;

      values[depth] = segments.slice(at).join("/");
      return take(branch.rest.methods);
    }

    const route = descend(this.#root, 1, 0);
    if (!route) return undefined;
    const params: Record<string, string> = {};
    route.names.forEach((name, i) => params[name] = values[i]);
    return { route, params };
  }

  #findByExpression(path: string, take: Take): Match | undefined {
    for (const { pattern, methods } of this.#expressions) {
      const groups = pattern.exec(path);
      const route = groups && take(methods);
      if (!route) continue;
      const numbered = [...groups.entries()].slice(1);
      const params: Record<string, string> = {};
      for (const [name, value] of [...numbered, ...Object.entries(groups.groups ?? {})]) {
        if (value !== undefined) params[name] = decodeSegment(value);
      }
      return { route, params };
    }
  }
}
