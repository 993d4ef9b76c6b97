# A stamper runs 4,000 brackets or more at a time for a welder, who meets a car plant's daily call-offs.
# The business is made up. 800 finished frames are in stock, and one call-off goes up by a fifth, which is
# the order A-0121-extra.
format: 2
name: seat-frames
time_unit: hour
start: 2027-01-11 00:00
replan_on_event: true
sites:
  - {site: Stamper}
  - {site: Tier1}
components:
  - {product: frame A, component: bracket L}
  - {product: frame A, component: bracket R}
  - {product: frame B, component: bracket L}
  - {product: frame B, component: bracket R}
operations:
  - {site: Stamper, product: bracket L, machine: press, unit_time: 4 s, unit_cost: 0.9}
  - {site: Stamper, product: bracket R, machine: press, unit_time: 4 s, unit_cost: 0.9}
  - {site: Tier1, product: frame A, machine: weld, unit_time: 45 s, unit_cost: 3}
  - {site: Tier1, product: frame A, stage: 2, machine: e-coat, unit_time: 30 s, unit_cost: 1.2}
  - {site: Tier1, product: frame B, machine: weld, unit_time: 45 s, unit_cost: 3}
  - {site: Tier1, product: frame B, stage: 2, machine: e-coat, unit_time: 30 s, unit_cost: 1.2}
lots:
  - {site: Stamper, product: bracket L, min_lot: 4000}
  - {site: Stamper, product: bracket R, min_lot: 4000}
setups:
  - {site: Stamper, machine: press, to: bracket L, time: 90 min, cost: 300}
  - {site: Stamper, machine: press, to: bracket R, time: 90 min, cost: 300}
  - {site: Tier1, machine: weld, to: frame A, time: 20 min, cost: 40}
  - {site: Tier1, machine: weld, to: frame B, time: 20 min, cost: 40}
holding:
  - {site: Stamper, cost: 0.00005}
  - {site: Tier1, cost: 0.0001}
  - {site: Tier1, product: frame A, cost: 0.001}
  - {site: Tier1, product: frame B, cost: 0.001}
stock:
  - {site: Tier1, product: bracket L, quantity: 1000}
  - {site: Tier1, product: bracket R, quantity: 1000}
  - {site: Tier1, product: frame A, quantity: 600}
  - {site: Tier1, product: frame B, quantity: 200}
shifts:
  - {site: Stamper, days: mon-fri, opens: "06:00", closes: "06:00"}
  - {site: Tier1, days: mon-fri, opens: "06:00", closes: "22:00"}
timetable:
  - {service: Milk Mon, from: Stamper, to: Tier1, departs: 2027-01-11 14:00, arrives: 2027-01-11 18:00, capacity: 5000, cost: 280, every: 1 week}
  - {service: Milk Tue, from: Stamper, to: Tier1, departs: 2027-01-12 14:00, arrives: 2027-01-12 18:00, capacity: 5000, cost: 280, every: 1 week}
  - {service: Milk Wed, from: Stamper, to: Tier1, departs: 2027-01-13 14:00, arrives: 2027-01-13 18:00, capacity: 5000, cost: 280, every: 1 week}
  - {service: Milk Thu, from: Stamper, to: Tier1, departs: 2027-01-14 14:00, arrives: 2027-01-14 18:00, capacity: 5000, cost: 280, every: 1 week}
  - {service: Milk Fri, from: Stamper, to: Tier1, departs: 2027-01-15 14:00, arrives: 2027-01-15 18:00, capacity: 5000, cost: 280, every: 1 week}
  - {service: JIT Mon, from: Tier1, to: OEM, departs: 2027-01-11 21:00, arrives: 2027-01-11 23:30, capacity: 1400, cost: 400, every: 1 week}
  - {service: JIT Tue, from: Tier1, to: OEM, departs: 2027-01-12 21:00, arrives: 2027-01-12 23:30, capacity: 1400, cost: 400, every: 1 week}
  - {service: JIT Wed, from: Tier1, to: OEM, departs: 2027-01-13 21:00, arrives: 2027-01-13 23:30, capacity: 1400, cost: 400, every: 1 week}
  - {service: JIT Thu, from: Tier1, to: OEM, departs: 2027-01-14 21:00, arrives: 2027-01-14 23:30, capacity: 1400, cost: 400, every: 1 week}
  - {service: JIT Fri, from: Tier1, to: OEM, departs: 2027-01-15 21:00, arrives: 2027-01-15 23:30, capacity: 1400, cost: 400, every: 1 week}
couriers:
  - {courier: Premium truck, from: Tier1, to: OEM, transit: 2, cost: 1200}
  - {courier: Premium van, from: Stamper, to: Tier1, transit: 2, cost: 900}
orders:
  - {order: A-0113, product: frame A, quantity: 400, customer: OEM, due: 2027-01-13 06:00, early_before: 2027-01-12 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0114, product: frame A, quantity: 400, customer: OEM, due: 2027-01-14 06:00, early_before: 2027-01-13 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0115, product: frame A, quantity: 400, customer: OEM, due: 2027-01-15 06:00, early_before: 2027-01-14 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0118, product: frame A, quantity: 400, customer: OEM, due: 2027-01-18 06:00, early_before: 2027-01-17 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0119, product: frame A, quantity: 400, customer: OEM, due: 2027-01-19 06:00, early_before: 2027-01-18 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0120, product: frame A, quantity: 400, customer: OEM, due: 2027-01-20 06:00, early_before: 2027-01-19 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0121, product: frame A, quantity: 400, customer: OEM, due: 2027-01-21 06:00, early_before: 2027-01-20 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0121-extra, product: frame A, quantity: 80, customer: OEM, due: 2027-01-21 06:00, placed: 2027-01-18 10:00, late_cost: 5}
  - {order: A-0122, product: frame A, quantity: 400, customer: OEM, due: 2027-01-22 06:00, early_before: 2027-01-21 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0125, product: frame A, quantity: 400, customer: OEM, due: 2027-01-25 06:00, early_before: 2027-01-24 06:00, early_cost: 0.05, late_cost: 5}
  - {order: A-0126, product: frame A, quantity: 400, customer: OEM, due: 2027-01-26 06:00, early_before: 2027-01-25 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0113, product: frame B, quantity: 250, customer: OEM, due: 2027-01-13 06:00, early_before: 2027-01-12 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0114, product: frame B, quantity: 250, customer: OEM, due: 2027-01-14 06:00, early_before: 2027-01-13 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0115, product: frame B, quantity: 250, customer: OEM, due: 2027-01-15 06:00, early_before: 2027-01-14 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0118, product: frame B, quantity: 250, customer: OEM, due: 2027-01-18 06:00, early_before: 2027-01-17 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0119, product: frame B, quantity: 250, customer: OEM, due: 2027-01-19 06:00, early_before: 2027-01-18 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0120, product: frame B, quantity: 250, customer: OEM, due: 2027-01-20 06:00, early_before: 2027-01-19 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0121, product: frame B, quantity: 250, customer: OEM, due: 2027-01-21 06:00, early_before: 2027-01-20 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0122, product: frame B, quantity: 250, customer: OEM, due: 2027-01-22 06:00, early_before: 2027-01-21 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0125, product: frame B, quantity: 250, customer: OEM, due: 2027-01-25 06:00, early_before: 2027-01-24 06:00, early_cost: 0.05, late_cost: 5}
  - {order: B-0126, product: frame B, quantity: 250, customer: OEM, due: 2027-01-26 06:00, early_before: 2027-01-25 06:00, early_cost: 0.05, late_cost: 5}
events:
  - {at: 2027-01-11 08:00, event: breakdown, site: Stamper, machine: press, duration: 24}
  - {at: 2027-01-19 08:00, event: breakdown, site: Tier1, machine: weld, duration: 10}
