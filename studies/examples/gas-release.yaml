format: 1
title: Gas release from a separator
description: A bow-tie with four threats and a barrier on both sides. The model and every number are invented.
focus: [RELEASE, ignited]
method: {weighting: profile, aggregation: similarity}
experts:
  - {id: E1, title: Engineer, years: 24, education: Master}
  - {id: E2, title: Technician, years: 31, education: HND}
  - {id: E3, title: Senior academic, years: 18, education: PhD}
  - {id: E4, title: Worker, years: 4, education: School}
events:
  - {id: BLOCKED, label: Outlet is blocked, frequency: 0.2, unit: per year, error_factors: [2, 2]}
  - id: THINNING
    label: Wall thins to its limit
    question: How often does some part of the separator's wall thin to its limit?
    conditions: Wet gas, carbon steel, and inhibitor dosed as it is today.
    range: [1e-4, 1]
    unit: per year
    ratings: {E1: M, E2: FH, E3: {frequency: [0.003, 0.01, 0.05]}, E4: abstain}
  - id: DROP
    label: A load is dropped nearby
    question: How often does a crane drop a load on the deck above the separator?
    conditions: About 200 lifts a year pass over that deck.
    range: [1e-4, 1]
    unit: per year
    ratings: {E1: L, E2: FL, E3: L, E4: M}
  - {id: OPENING, label: Flange is opened for work, frequency: 6, unit: per year}
  - {id: LOGIC, label: Shutdown logic fails, rate: 5e-7, test_interval: 8760, error_factors: [3, 3]}
  - {id: SWITCH, label: Pressure switch fails, rate: 2e-6, test_interval: 8760}
  - {id: RELIEF, label: Relief valve sticks, probability: 0.01, error_factors: [3, 3]}
  - id: INSPECTION
    label: Inspection misses it
    question: How likely is it that inspection misses a thinned wall until it leaks?
    conditions: The wall is measured at fixed points every second year.
    range: [0.01, 1]
    ratings: {E1: FL, E2: M, E3: FH, E4: {probability: [0.05, 0.1, 0.3]}}
  - {id: DECK, label: Deck does not stop the load, probability: [0.05, 0.1, 0.2]}
  - id: ISOLATION
    label: Isolation is wrong
    question: Each time a flange is opened, how likely is it that the isolation is wrong?
    ratings: {E1: FH, E2: M, E3: FH, E4: FL}
  - id: TEST
    label: Leak test is skipped
    question: Each time a flange is opened, how likely is it that the leak test is skipped?
    ratings: {E1: H, E2: FH, E3: H, E4: VH}
  - {id: DETECTOR, label: Gas is not detected, probability: 0.05, error_factors: [2, 2]}
  - id: IGNITION
    label: Gas ignites
    question: How likely is it that released gas ignites?
    conditions: An open module, with no hot work under way.
    range: [0.01, 1]
    ratings: {E1: FL, E2: FL, E3: M, E4: {between: [L, M]}}
gates:
  - {id: NO-TRIP, label: No trip on high pressure, type: or, inputs: [SWITCH, LOGIC]}
  - {id: NO-SHUTDOWN, label: No shutdown on gas, type: or, inputs: [DETECTOR, LOGIC], limits: {tolerable: 0.1}}
event_trees:
  - id: RELEASE
    label: Gas is released
    limits: {acceptable: 0.001, tolerable: 0.01}
    threats:
      - {id: OVERPRESSURE, label: Overpressure, initiator: BLOCKED, path: [NO-TRIP, RELIEF]}
      - {id: CORROSION, label: Corrosion, initiator: THINNING, path: [INSPECTION]}
      - {id: IMPACT, label: Impact, initiator: DROP, path: [DECK]}
      - {id: MAINTENANCE, label: Maintenance error, initiator: OPENING, path: [ISOLATION, TEST]}
    outcomes:
      - id: SMALL
        label: Brief release
        path: [not NO-SHUTDOWN, not IGNITION]
        severity: slight
        loss: [20000, 50000, 150000]
        loss_unit: EUR
      - id: FLASH
        label: Flash fire
        path: [not NO-SHUTDOWN, IGNITION]
        severity: serious
        loss: [500000, 2000000, 6000000]
        loss_unit: EUR
      - id: CLOUD
        label: Lasting release
        path: [NO-SHUTDOWN, not IGNITION]
        severity: minor
        loss: [200000, 600000, 1500000]
        loss_unit: EUR
      - id: JET
        label: Lasting jet fire
        path: [NO-SHUTDOWN, IGNITION]
        limits: {acceptable: 1e-6, tolerable: 1e-4}
        severity: catastrophic
        loss: [20000000, 60000000, 200000000]
        loss_unit: EUR
groups:
  - {id: ignited, label: Any fire, outcomes: [FLASH, JET], limits: {acceptable: 2.5e-4, tolerable: 5e-3}}
