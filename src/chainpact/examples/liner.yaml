# Two factories share eight orders and fourteen sailings with uncertain voyages, after Sun's thesis.
format: 1
name: liner
time_unit: day
beta: 0.95
sites:
  - {site: Coast, entity: Maker}
  - {site: Inland, entity: Maker}
operations:
  - {site: Coast, product: P1, machine: L1, time: 14, unit_cost: 18}
  - {site: Coast, product: P1, machine: L2, time: 14, unit_cost: 18}
  - {site: Coast, product: P2, machine: L1, time: 12, unit_cost: 15.3}
  - {site: Coast, product: P2, machine: L2, time: 12, unit_cost: 15.3}
  - {site: Coast, product: P3, machine: L1, time: 17, unit_cost: 16.2}
  - {site: Coast, product: P3, machine: L2, time: 17, unit_cost: 16.2}
  - {site: Coast, product: P4, machine: L1, time: 10, unit_cost: 17.4}
  - {site: Coast, product: P4, machine: L2, time: 10, unit_cost: 17.4}
  - {site: Coast, product: P5, machine: L1, time: 12, unit_cost: 15.8}
  - {site: Coast, product: P5, machine: L2, time: 12, unit_cost: 15.8}
  - {site: Coast, product: P6, machine: L1, time: 11, unit_cost: 19.3}
  - {site: Coast, product: P6, machine: L2, time: 11, unit_cost: 19.3}
  - {site: Coast, product: P7, machine: L1, time: 10, unit_cost: 15.3}
  - {site: Coast, product: P7, machine: L2, time: 10, unit_cost: 15.3}
  - {site: Coast, product: P8, machine: L1, time: 11, unit_cost: 18}
  - {site: Coast, product: P8, machine: L2, time: 11, unit_cost: 18}
  - {site: Inland, product: P1, machine: L1, time: 11, unit_cost: 16.2}
  - {site: Inland, product: P1, machine: L2, time: 11, unit_cost: 16.2}
  - {site: Inland, product: P2, machine: L1, time: 10, unit_cost: 13.77}
  - {site: Inland, product: P2, machine: L2, time: 10, unit_cost: 13.77}
  - {site: Inland, product: P3, machine: L1, time: 13, unit_cost: 14.58}
  - {site: Inland, product: P3, machine: L2, time: 13, unit_cost: 14.58}
  - {site: Inland, product: P4, machine: L1, time: 8, unit_cost: 15.66}
  - {site: Inland, product: P4, machine: L2, time: 8, unit_cost: 15.66}
  - {site: Inland, product: P5, machine: L1, time: 10, unit_cost: 14.22}
  - {site: Inland, product: P5, machine: L2, time: 10, unit_cost: 14.22}
  - {site: Inland, product: P6, machine: L1, time: 9, unit_cost: 17.37}
  - {site: Inland, product: P6, machine: L2, time: 9, unit_cost: 17.37}
  - {site: Inland, product: P7, machine: L1, time: 8, unit_cost: 13.77}
  - {site: Inland, product: P7, machine: L2, time: 8, unit_cost: 13.77}
  - {site: Inland, product: P8, machine: L1, time: 8, unit_cost: 16.2}
  - {site: Inland, product: P8, machine: L2, time: 8, unit_cost: 16.2}
holding:
  - {site: Coast, product: P1, cost: 0.36}
  - {site: Coast, product: P2, cost: 0.31}
  - {site: Coast, product: P3, cost: 0.32}
  - {site: Coast, product: P4, cost: 0.35}
  - {site: Coast, product: P5, cost: 0.32}
  - {site: Coast, product: P6, cost: 0.39}
  - {site: Coast, product: P7, cost: 0.31}
  - {site: Coast, product: P8, cost: 0.36}
  - {site: Inland, product: P1, cost: 0.49}
  - {site: Inland, product: P2, cost: 0.41}
  - {site: Inland, product: P3, cost: 0.44}
  - {site: Inland, product: P4, cost: 0.47}
  - {site: Inland, product: P5, cost: 0.43}
  - {site: Inland, product: P6, cost: 0.52}
  - {site: Inland, product: P7, cost: 0.41}
  - {site: Inland, product: P8, cost: 0.49}
roads:
  - {from: Coast, to: T1, time: 1, unit_cost: 0.875, one_way: true}
  - {from: Coast, to: T2, time: 2, unit_cost: 1.75, one_way: true}
  - {from: Inland, to: T1, time: 3, unit_cost: 2.625, one_way: true}
  - {from: Inland, to: T2, time: 2, unit_cost: 1.75, one_way: true}
timetable:
  - {service: V1, from: T2, to: DC, departs: 9, arrives: 39, unit_cost: 0.33, lead_time: "normal(30, 3.75)"}
  - {service: V2, from: T1, to: DC, departs: 14, arrives: 42, unit_cost: 0.38, lead_time: "normal(28, 3.5)"}
  - {service: V3, from: T1, to: DC, departs: 18, arrives: 31, unit_cost: 1.78, lead_time: "normal(13, 1.625)"}
  - {service: V4, from: T2, to: DC, departs: 21, arrives: 51, unit_cost: 0.33, lead_time: "normal(30, 3.75)"}
  - {service: V5, from: T1, to: DC, departs: 22, arrives: 34, unit_cost: 2.08, lead_time: "normal(12, 1.5)"}
  - {service: V6, from: T1, to: DC, departs: 25, arrives: 37, unit_cost: 2.08, lead_time: "normal(12, 1.5)"}
  - {service: V7, from: T1, to: DC, departs: 27, arrives: 41, unit_cost: 1.53, lead_time: "normal(14, 1.75)"}
  - {service: V8, from: T2, to: DC, departs: 28, arrives: 51, unit_cost: 0.57, lead_time: "normal(23, 2.875)"}
  - {service: V9, from: T1, to: DC, departs: 29, arrives: 42, unit_cost: 1.78, lead_time: "normal(13, 1.625)"}
  - {service: V10, from: T2, to: DC, departs: 30, arrives: 59, unit_cost: 0.36, lead_time: "normal(29, 3.625)"}
  - {service: V11, from: T2, to: DC, departs: 32, arrives: 54, unit_cost: 0.62, lead_time: "normal(22, 2.75)"}
  - {service: V12, from: T1, to: DC, departs: 34, arrives: 54, unit_cost: 0.75, lead_time: "normal(20, 2.5)"}
  - {service: V13, from: T1, to: DC, departs: 34, arrives: 52, unit_cost: 0.93, lead_time: "normal(18, 2.25)"}
  - {service: V14, from: T1, to: DC, departs: 39, arrives: 50, unit_cost: 2.48, lead_time: "normal(11, 1.375)"}
orders:
  - {order: O1, product: P1, quantity: 75, customer: DC, due: 45, early_cost: 0.9, late_cost: 8.25}
  - {order: O2, product: P2, quantity: 81, customer: DC, due: 41, early_cost: 0.77, late_cost: 7.46}
  - {order: O3, product: P3, quantity: 84, customer: DC, due: 39, early_cost: 0.81, late_cost: 7.18}
  - {order: O4, product: P4, quantity: 76, customer: DC, due: 47, early_cost: 0.87, late_cost: 8.19}
  - {order: O5, product: P5, quantity: 78, customer: DC, due: 36, early_cost: 0.79, late_cost: 6.59}
  - {order: O6, product: P6, quantity: 70, customer: DC, due: 40, early_cost: 0.97, late_cost: 8.45}
  - {order: O7, product: P7, quantity: 67, customer: DC, due: 47, early_cost: 0.77, late_cost: 6.55}
  - {order: O8, product: P8, quantity: 74, customer: DC, due: 45, early_cost: 0.9, late_cost: 8.38}
