"""The dynamic Bayesian network: every result in every slice of a timeline, given evidence at any times.

Start with `results`, which makes a `model` of a study. Every stage costs time in proportion to the number of steps.

1. Simplify (`simplification`). A latch `or [previous SELF, …]` becomes one latch for each independent branch of
   the OR below it, and none for a branch that can never turn false again. Outside feedback loops, `previous` of a wide
   gate becomes that gate over its inputs' previous states. Evidence that an AND holds, or that an OR does not, passes
   to the inputs. Of a node that never turns false, only the last "false" and the first "true" are kept.
2. Partition (`partition`). All that one `previous` reads forms a *chain*, and so do the events under a small observed
   gate. Every other event or chance is a chain of its own. Chains are independent, and the logic above has no memory.
3. Smooth each chain (`chain`) by a forward-backward pass over the cases that it can reach. Events move one at a
   time, so n of them cost n × 2ⁿ a step. Evidence within one chain costs the same however much of it there is.
4. Join the chains (`layers`, `sweep`). The logic is one decision diagram, ordered chain by chain. Evidence
   that spans chains is followed through it as one node for each observed slice, and each chain is smoothed once for
   each history that it can have in those slices. One sweep then gives all results for a run of slices.

`plans` counts the work of these stages before any is done. Where it is much, it also tries conditioning on fixed
events that several chains share, solving apart the results that read different latches, and the network as written.
With proof-tested events, it solves the model at each moment of their cycle.

Probabilities are only added and multiplied, so rare values keep their digits. Passes are rescaled at each observation,
and repeated in logarithms if a state comes near to underflow under unlikely evidence.
"""

from engine.timeline.results import courses_of, timed_scenario, timeline_results

__all__ = ["courses_of", "timed_scenario", "timeline_results"]
