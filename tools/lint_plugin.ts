// Rules for `deno lint` that keep code at one step to a statement, and runnable by erasing its types.

type Context = Deno.lint.RuleContext;

/** Tests and benchmarks are held only to the rules that a tool can mend. */
function isProduct({ filename }: Context): boolean {
  return !/_test\.ts$|[\\/](tests|bench)[\\/]/.test(filename);
}

function isKernel({ filename }: Context): boolean {
  return /[\\/]_wasm[\\/]/.test(filename);
}

const plugin: Deno.lint.Plugin = {
  name: "plain",
  rules: {
    "one-declaration": {
      create: (context) => ({
        VariableDeclaration(node): void {
          // The head of a loop may pair its counters.
          if (node.declarations.length === 1 || node.parent.type === "ForStatement") return;
          context.report({ node, message: "Declare one variable to a statement" });
        },
      }),
    },
    "no-comma-operator": {
      create: (context) => ({
        SequenceExpression(node): void {
          if (!isProduct(context) || node.parent.type === "ForStatement") return;
          context.report({ node, message: "Write each step as a statement" });
        },
      }),
    },
    "no-nested-conditional": {
      create: (context) => ({
        "ConditionalExpression > ConditionalExpression"(node: Deno.lint.Node): void {
          if (!isProduct(context)) return;
          context.report({ node, message: "Make it a function with early returns" });
        },
      }),
    },
    "no-hidden-assignment": {
      create: (context) => ({
        AssignmentExpression(node): void {
          const isOwnStep = [
            "ExpressionStatement",
            "ForStatement",
            "SequenceExpression",
            "ArrowFunctionExpression",
          ]
            .includes(node.parent.type);
          // `cache ??= make()` is an idiom.
          if (isOwnStep || node.operator === "??=" || !isProduct(context)) return;
          context.report({ node, message: "Assign in a statement of its own" });
        },
      }),
    },
    "erasable-syntax": {
      create(context): Deno.lint.LintVisitor {
        const report = (node: Deno.lint.Node): void => {
          if (!isKernel(context)) {
            context.report({ node, message: "Node cannot run this by erasing types" });
          }
        };
        return { TSParameterProperty: report, TSEnumDeclaration: report };
      },
    },
  },
};

export default plugin;
