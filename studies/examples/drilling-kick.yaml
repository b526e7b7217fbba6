format: 1
title: Kick while drilling an offshore section
description: >-
  An illustration of the method of He and others (2018), A quantitative risk analysis model considering uncertain
  information. The model and every number are invented; they are not that paper's case and describe no real well.
focus: [uncontrolled, KICK]
method: {weighting: profile, score: left-right, combination: yager}
timeline: {step: 24, steps: 14}
experts:
  - {id: E1, title: Engineer, years: 24, education: Master}
  - {id: E2, title: Technician, years: 31, education: HND, reliability: 0.9}
  - {id: E3, title: Junior academic, years: 8, education: PhD, reliability: 0.8}
events:
  - id: PRESSURE
    label: Pore pressure is above the forecast
    question: Will the pore pressure in this section be above the forecast?
    conditions: The forecast rests on seismic data and one offset well.
    masses:
      E1: {occurs: 0.1, does_not: 0.7}
      E2: {occurs: 0.15, does_not: 0.75}
      E3: {occurs: 0.05, does_not: 0.6}
  - id: SWAB
    label: Swabbing while tripping
    question: How likely is it that tripping swabs the well at some time in the 14 days of this section?
    ratings: {E1: FH, E2: H, E3: 0.6}
    over: 336
  - id: LOSSES
    label: Mud is lost to the formation
    question: How likely is it that mud is lost to the formation at some time in the 14 days of this section?
    ratings: {E1: H, E2: FH, E3: H}
    over: 336
    repair_rate: 0.01
  - {id: PUMP, label: Mud pump fails, rate: 4e-4, repair_rate: 0.05}
  - {id: POWER, label: Rig power fails, rate: 1e-4, repair_rate: 0.1}
  - {id: SENSOR, label: Flow sensor fails, rate: 2e-4, mission_time: 336}
  - id: CREW
    label: Crew misses the signs
    question: How likely is it that the crew misses the signs of a kick until it is too late?
    conditions: The flow sensor has failed, and the rig has power.
    ratings: {E1: H, E2: VH, E3: H}
  - id: RAMS
    label: Preventer fails to close
    probability: 0.005
    error_factors: [3, 3]
    prior_weight: 200
    records:
      - {count: 0, out_of: 20, date: 2024-03-31, source: Invented function tests}
      - {count: 1, out_of: 20, date: 2024-06-30, source: Invented function tests}
      - {count: 0, out_of: 20, date: 2024-09-30, source: Invented function tests}
  - {id: IGNITION, label: Gas ignites, probability: [0.05, 0.1, 0.3]}
gates:
  - {id: CIRCULATION, label: Circulation stops, type: or, inputs: [PUMP, POWER]}
  - id: KICK
    label: Kick
    type: noisy-or
    inputs: [PRESSURE, SWAB, LOSSES, CIRCULATION]
    strengths: {PRESSURE: 0.2, SWAB: 0.5, LOSSES: 0.6, CIRCULATION: 0.1}
    leak: 0.0005
    limits: {acceptable: 0.04, tolerable: 0.1}
  - id: UNSEEN
    label: Kick is not detected in time
    type: table
    rows:
      - {when: [POWER], then: 0.5}
      - {when: [not POWER, SENSOR], then: CREW}
    otherwise: 0.002
  - {id: NO-SHUT-IN, label: Well is not shut in, type: or, inputs: [UNSEEN, RAMS]}
event_trees:
  - id: well-control
    label: Well control
    initiator: KICK
    outcomes:
      - {id: CONTROLLED, label: Kick is circulated out, path: [not NO-SHUT-IN]}
      - {id: BLOWOUT, label: Blowout without fire, path: [NO-SHUT-IN, not IGNITION]}
      - {id: FIRE, label: Blowout and fire, path: [NO-SHUT-IN, IGNITION]}
groups:
  - {id: uncontrolled, label: Any blowout, outcomes: [BLOWOUT, FIRE], limits: {acceptable: 5e-4, tolerable: 1e-3}}
scenarios:
  - {id: after-blowout, label: Causes given a blowout, observed: [uncontrolled]}
  - {id: kick-on-day-5, label: A kick on day 5, observed_at: [{at: 120, observed: [KICK, not CIRCULATION]}]}
