"""Gates, paths and groups as binary decision diagrams (BDDs), and minimal cut sets as zero-suppressed ones.

Start with `model.compile_logic`: it turns a study into `formulas`, and those into one `circuit`. The `solver` first
builds a result's `diagram` as it is written, by running `programs` in a `shared_store`. Past a small budget:

1. `simplification` lets an AND or an OR take in the like gates that only it uses, factors out shared inputs, and gives
   events that only ever act together a gate of their own.
2. `modules` finds the gates that share nothing with the rest [1]. Each is solved apart, on any free core, and is one
   variable of the gates above it.
3. The `solver` chooses a module's `variable_order`, which decides its size, by a race. Four depth-first walks compete
   under a growing budget, and each round a copy of the leader joins them, improved by annealing.
4. `modules.join_modules` copies the modules' diagrams into one, on which all α levels, samples and measures are
   evaluated.

The shared store then takes that order, and a copy of the diagram if a later result reads it. The inner gates are built
in parts, each in the order that was found for a result above it.

`cut_sets` counts minimal cut sets without listing them [2].

A module that is still too large gets two narrow diagrams from `pruning`, which follows only the states that matter most
and counts the others as false in one and as true in the other. `engine.evaluation.module_bounds` makes bounds of those,
and with the inner gates also holds an OR to the sum of its inputs, and an AND to the least of them.

No rule looks at a name. The order of a gate's inputs only breaks ties, which can change the time severalfold, but not
the result beyond rounding. Budgets count nodes and not seconds, so the number of cores changes no result.

The timeline and BIF take another way in: `network` keeps the `previous` states and chances that `formulas` resolves.

A new type of gate is written in terms of and, or, atleast and xor, once for each way in: in `formulas.formulas_of_gate`
and in `network.node_of_gate`. Nothing below those two knows the types.

[1] Dutuit and Rauzy (1996). A linear-time algorithm to find modules of fault trees. IEEE Transactions on Reliability
    45(3).
[2] Rauzy (1993). New algorithms for fault trees analysis. Reliability Engineering and System Safety 40(3).
"""
