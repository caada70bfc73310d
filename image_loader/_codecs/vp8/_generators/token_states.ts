// The coding of one coefficient (RFC 6386, 13.2) as states, each of which reads one bit: the token
// tree's nodes in three contexts, the extra bits, and the sign.
import { table, tabulate } from "../../../../_core/_generators/emit.ts";
import { EXTRA_BIT_PROBS } from "./definitions.ts";

/** The next state, and what is added to the coefficient: twice its size, and 1 if it is negative. */
type Step = [next: number, added: number];

const NODES = 11;
const CONTEXTS = 3;
const STATES = 64;
/** States from this one on are the next coefficient's. */
const NEXT = STATES;
const END_OF_BLOCK = 2 * STATES;
const FIRST_EXTRA_BIT = CONTEXTS * NODES;
const SIGN_OF_ONE = FIRST_EXTRA_BIT + EXTRA_BIT_PROBS.flat().length;
const SIGN_OF_MORE = SIGN_OF_ONE + 1;
const SMALLEST_WITH_EXTRA_BITS = 5;
const EVEN_ODDS = 128;

function toRange(category: number): Step {
  const before = EXTRA_BIT_PROBS.slice(0, category);
  const least = before.reduce((sum, bits) => sum + 2 ** bits.length, SMALLEST_WITH_EXTRA_BITS);
  return [FIRST_EXTRA_BIT + before.flat().length, 2 * least];
}

function treeSteps(context: number): Step[][] {
  const node = (index: number): Step => [context * NODES + index, 0];
  const literal = (size: number): Step => [size === 1 ? SIGN_OF_ONE : SIGN_OF_MORE, 2 * size];
  // A block cannot end after a zero, so the first node is left out there.
  const zero: Step = [NEXT + 1, 0];
  return [
    [[END_OF_BLOCK, 0], node(1)],
    [zero, node(2)],
    [literal(1), node(3)],
    [node(4), node(6)],
    [literal(2), node(5)],
    [literal(3), literal(4)],
    [node(7), node(8)],
    [toRange(0), toRange(1)],
    [node(9), node(10)],
    [toRange(2), toRange(3)],
    [toRange(4), toRange(5)],
  ];
}

function extraBitSteps({ length }: number[], category: number): Step[][] {
  const [first] = toRange(category);
  return tabulate(length, (bit) => {
    const next = bit === length - 1 ? SIGN_OF_MORE : first + bit + 1;
    return [[next, 0], [next, 2 ** (length - bit)]];
  });
}

function signSteps(nextContext: number): Step[] {
  const next = NEXT + nextContext * NODES;
  return [[next, 0], [next, 1]];
}

/** Each state's steps for 0 and for 1, and the probabilities that no frame changes. */
export function tokenTables(): string[] {
  const steps = [
    ...tabulate(CONTEXTS, treeSteps).flat(),
    ...EXTRA_BIT_PROBS.flatMap(extraBitSteps),
    signSteps(1),
    signSteps(2),
  ];
  const constants = { NODES, CONTEXTS, STATES, USED_STATES: steps.length, END_OF_BLOCK };
  return [
    ...Object.entries(constants).map(([name, value]) => `export const ${name}: i32 = ${value};`),
    table("TOKEN_STEPS", "u16", steps.flat(2)),
    table("FIXED_PROBS", "u8", [...EXTRA_BIT_PROBS.flat(), EVEN_ODDS, EVEN_ODDS]),
  ];
}
