# A railspec simulation. Run it with `railspec simulate` and this file's name.
format: railspec-sim
version: 1
scenario: late
now: "07:00:00"
stations:
- {name: "no", down: ["1", "2"], up: ["1", "2"]}
- {name: "07:05"}
- {name: "1e3"}
- {name: 雲雀ヶ丘, down: ["1", "2"], up: ["1", "2"]}
sections:
- {from: "no", to: "07:05", length: 2000, layout: double}
- {from: "07:05", to: "1e3", length: 2000, layout: double}
- {from: "1e3", to: 雲雀ヶ丘, length: 2000, layout: double}
lines:
- {name: Sample, stations: ["no", "07:05", "1e3", 雲雀ヶ丘], positions: [0, 2000, 4000, 6000]}
services:
- {name: local, rank: 0}
incidents:
- {kind: delay, text: delay "null" at "no" by 4min, stations: ["no"], train: "null", start: "07:00:00", end: "07:04:00"}
- {kind: block, text: 'block "1e3" -> 雲雀ヶ丘 during 07:11..07:13', stations: ["1e3", 雲雀ヶ丘], start: "07:11:00", end: "07:13:00"}
timetable:
- train: "null"
  service: local
  calls:
  - {station: "no", departure: "07:00:00", platform: "1"}
  - {station: "07:05", arrival: "07:03:00", departure: "07:04:00"}
  - {station: "1e3", arrival: "07:07:00", departure: "07:08:00"}
  - {station: 雲雀ヶ丘, arrival: "07:11:00", platform: "1", capacity: unlimited, most_load: unlimited}
- train: "true"
  service: local
  calls:
  - {station: "no", departure: "07:05:00", platform: "2", capacity: 150}
  - {station: "07:05", arrival: "07:08:00", departure: "07:09:00", capacity: 150}
  - {station: "1e3", arrival: "07:12:00", departure: "07:13:00", capacity: 150}
  - {station: 雲雀ヶ丘, arrival: "07:16:00", platform: "2", capacity: unlimited, most_load: unlimited}
operation:
  trains:
  - train: "null"
    service: local
    calls:
    - {station: "no", departure: "07:00:00", platform: "1", events: [dep null no]}
    - {station: "07:05", arrival: "07:03:00", departure: "07:04:00", events: ['arr null 07:05', 'dep null 07:05']}
    - {station: "1e3", arrival: "07:07:00", departure: "07:08:00", events: [arr null 1e3, dep null 1e3]}
    - {station: 雲雀ヶ丘, arrival: "07:11:00", platform: "1", events: [arr null 雲雀ヶ丘]}
  - train: "true"
    service: local
    calls:
    - {station: "no", departure: "07:05:00", platform: "2", events: [dep true no]}
    - {station: "07:05", arrival: "07:08:00", departure: "07:09:00", events: ['arr true 07:05', 'dep true 07:05']}
    - {station: "1e3", arrival: "07:12:00", departure: "07:13:00", events: [arr true 1e3, dep true 1e3]}
    - {station: 雲雀ヶ丘, arrival: "07:16:00", platform: "2", events: [arr true 雲雀ヶ丘]}
  events:
  - {name: dep null no, kind: departure, train: "null", station: "no", planned: "07:00:00", earliest: "07:00:00", latest: "175:00:00", reach: "07:08:00"}
  - {name: 'arr null 07:05', kind: arrival, train: "null", station: "07:05", planned: "07:03:00", earliest: "07:03:00", latest: "175:03:00", reach: "07:11:00"}
  - {name: 'dep null 07:05', kind: departure, train: "null", station: "07:05", planned: "07:04:00", earliest: "07:04:00", latest: "175:04:00", reach: "07:11:20"}
  - {name: arr null 1e3, kind: arrival, train: "null", station: "1e3", planned: "07:07:00", earliest: "07:07:00", latest: "175:07:00", reach: "07:14:20"}
  - {name: dep null 1e3, kind: departure, train: "null", station: "1e3", planned: "07:08:00", earliest: "07:08:00", latest: "175:08:00", reach: "07:14:40"}
  - {name: arr null 雲雀ヶ丘, kind: arrival, train: "null", station: 雲雀ヶ丘, planned: "07:11:00", earliest: "07:11:00", latest: "175:11:00", reach: "07:17:40"}
  - {name: dep true no, kind: departure, train: "true", station: "no", planned: "07:05:00", earliest: "07:05:00", latest: "175:05:00", reach: "07:09:00"}
  - {name: 'arr true 07:05', kind: arrival, train: "true", station: "07:05", planned: "07:08:00", earliest: "07:08:00", latest: "175:08:00", reach: "07:12:00"}
  - {name: 'dep true 07:05', kind: departure, train: "true", station: "07:05", planned: "07:09:00", earliest: "07:09:00", latest: "175:09:00", reach: "07:13:00"}
  - {name: arr true 1e3, kind: arrival, train: "true", station: "1e3", planned: "07:12:00", earliest: "07:12:00", latest: "175:12:00", reach: "07:16:00"}
  - {name: dep true 1e3, kind: departure, train: "true", station: "1e3", planned: "07:13:00", earliest: "07:13:00", latest: "175:13:00", reach: "07:17:00"}
  - {name: arr true 雲雀ヶ丘, kind: arrival, train: "true", station: 雲雀ヶ丘, planned: "07:16:00", earliest: "07:16:00", latest: "175:16:00", reach: "07:20:00"}
  arcs:
  - {from: dep null no, to: 'arr null 07:05', gap: 180, rule: running_time}
  - {from: 'dep null 07:05', to: arr null 1e3, gap: 180, rule: running_time}
  - {from: dep null 1e3, to: arr null 雲雀ヶ丘, gap: 180, rule: running_time}
  - {from: dep true no, to: 'arr true 07:05', gap: 180, rule: running_time}
  - {from: 'dep true 07:05', to: arr true 1e3, gap: 180, rule: running_time}
  - {from: dep true 1e3, to: arr true 雲雀ヶ丘, gap: 180, rule: running_time}
  - {from: 'arr null 07:05', to: 'dep null 07:05', gap: 20, rule: dwell_time}
  - {from: arr null 1e3, to: dep null 1e3, gap: 20, rule: dwell_time}
  - {from: 'arr true 07:05', to: 'dep true 07:05', gap: 20, rule: dwell_time}
  - {from: arr true 1e3, to: dep true 1e3, gap: 20, rule: dwell_time}
  - {from: dep null no, to: clock, gap: -39600, rule: lateness}
  - {from: 'arr null 07:05', to: clock, gap: -39780, rule: lateness}
  - {from: 'dep null 07:05', to: clock, gap: -39840, rule: lateness}
  - {from: arr null 1e3, to: clock, gap: -40020, rule: lateness}
  - {from: dep null 1e3, to: clock, gap: -40080, rule: lateness}
  - {from: arr null 雲雀ヶ丘, to: clock, gap: -40260, rule: lateness}
  - {from: dep true no, to: clock, gap: -39900, rule: lateness}
  - {from: 'arr true 07:05', to: clock, gap: -40080, rule: lateness}
  - {from: 'dep true 07:05', to: clock, gap: -40140, rule: lateness}
  - {from: arr true 1e3, to: clock, gap: -40320, rule: lateness}
  - {from: dep true 1e3, to: clock, gap: -40380, rule: lateness}
  - {from: arr true 雲雀ヶ丘, to: clock, gap: -40560, rule: lateness}
  - {from: dep null no, to: dep true no, gap: 0, rule: departure_headway}
  - {from: 'dep null 07:05', to: 'dep true 07:05', gap: 0, rule: departure_headway}
  - {from: dep null 1e3, to: dep true 1e3, gap: 0, rule: departure_headway}
  - {from: dep null no, to: dep true no, gap: 120, rule: departure_headway}
  - {from: 'dep null 07:05', to: 'dep true 07:05', gap: 120, rule: departure_headway}
  - {from: dep null 1e3, to: dep true 1e3, gap: 120, rule: departure_headway}
  - {from: 'arr null 07:05', to: 'arr true 07:05', gap: 0, rule: arrival_headway}
  - {from: arr null 1e3, to: arr true 1e3, gap: 0, rule: arrival_headway}
  - {from: arr null 雲雀ヶ丘, to: arr true 雲雀ヶ丘, gap: 0, rule: arrival_headway}
  - {from: 'arr null 07:05', to: 'arr true 07:05', gap: 0, rule: platform_clearance}
  - {from: arr null 1e3, to: arr true 1e3, gap: 0, rule: platform_clearance}
  - {from: 'dep null 07:05', to: 'arr true 07:05', gap: 1, rule: platform_clearance}
  - {from: dep null 1e3, to: arr true 1e3, gap: 1, rule: platform_clearance}
  - {from: clock, to: dep null no, gap: 25440, rule: delayed_train}
  - {from: dep null 1e3, to: clock, gap: -25859, when: [option 1], rule: blocked_section}
  - {from: clock, to: dep null 1e3, gap: 25980, when: [not option 1], rule: blocked_section}
  - {from: arr null 雲雀ヶ丘, to: clock, gap: -26040, when: [option 2], rule: punctuality}
  - {from: arr true 雲雀ヶ丘, to: clock, gap: -26340, when: [option 3], rule: punctuality}
  choices:
  - {name: option 1, planned: true}
  - {name: option 2, planned: true, cost: -600}
  - {name: option 3, planned: true, cost: -600}
undisrupted:
  trains:
  - train: "null"
    service: local
    calls:
    - {station: "no", departure: "07:00:00", platform: "1", events: [dep null no]}
    - {station: "07:05", arrival: "07:03:00", departure: "07:04:00", events: ['arr null 07:05', 'dep null 07:05']}
    - {station: "1e3", arrival: "07:07:00", departure: "07:08:00", events: [arr null 1e3, dep null 1e3]}
    - {station: 雲雀ヶ丘, arrival: "07:11:00", platform: "1", events: [arr null 雲雀ヶ丘]}
  - train: "true"
    service: local
    calls:
    - {station: "no", departure: "07:05:00", platform: "2", events: [dep true no]}
    - {station: "07:05", arrival: "07:08:00", departure: "07:09:00", events: ['arr true 07:05', 'dep true 07:05']}
    - {station: "1e3", arrival: "07:12:00", departure: "07:13:00", events: [arr true 1e3, dep true 1e3]}
    - {station: 雲雀ヶ丘, arrival: "07:16:00", platform: "2", events: [arr true 雲雀ヶ丘]}
  events:
  - {name: dep null no, kind: departure, train: "null", station: "no", planned: "07:00:00", earliest: "07:00:00", latest: "175:00:00", reach: "07:03:00"}
  - {name: 'arr null 07:05', kind: arrival, train: "null", station: "07:05", planned: "07:03:00", earliest: "07:03:00", latest: "175:03:00", reach: "07:06:00"}
  - {name: 'dep null 07:05', kind: departure, train: "null", station: "07:05", planned: "07:04:00", earliest: "07:04:00", latest: "175:04:00", reach: "07:07:00"}
  - {name: arr null 1e3, kind: arrival, train: "null", station: "1e3", planned: "07:07:00", earliest: "07:07:00", latest: "175:07:00", reach: "07:10:00"}
  - {name: dep null 1e3, kind: departure, train: "null", station: "1e3", planned: "07:08:00", earliest: "07:08:00", latest: "175:08:00", reach: "07:11:00"}
  - {name: arr null 雲雀ヶ丘, kind: arrival, train: "null", station: 雲雀ヶ丘, planned: "07:11:00", earliest: "07:11:00", latest: "175:11:00", reach: "07:14:00"}
  - {name: dep true no, kind: departure, train: "true", station: "no", planned: "07:05:00", earliest: "07:05:00", latest: "175:05:00", reach: "07:08:00"}
  - {name: 'arr true 07:05', kind: arrival, train: "true", station: "07:05", planned: "07:08:00", earliest: "07:08:00", latest: "175:08:00", reach: "07:11:00"}
  - {name: 'dep true 07:05', kind: departure, train: "true", station: "07:05", planned: "07:09:00", earliest: "07:09:00", latest: "175:09:00", reach: "07:12:00"}
  - {name: arr true 1e3, kind: arrival, train: "true", station: "1e3", planned: "07:12:00", earliest: "07:12:00", latest: "175:12:00", reach: "07:15:00"}
  - {name: dep true 1e3, kind: departure, train: "true", station: "1e3", planned: "07:13:00", earliest: "07:13:00", latest: "175:13:00", reach: "07:16:00"}
  - {name: arr true 雲雀ヶ丘, kind: arrival, train: "true", station: 雲雀ヶ丘, planned: "07:16:00", earliest: "07:16:00", latest: "175:16:00", reach: "07:19:00"}
  arcs:
  - {from: dep null no, to: 'arr null 07:05', gap: 180, rule: running_time}
  - {from: 'dep null 07:05', to: arr null 1e3, gap: 180, rule: running_time}
  - {from: dep null 1e3, to: arr null 雲雀ヶ丘, gap: 180, rule: running_time}
  - {from: dep true no, to: 'arr true 07:05', gap: 180, rule: running_time}
  - {from: 'dep true 07:05', to: arr true 1e3, gap: 180, rule: running_time}
  - {from: dep true 1e3, to: arr true 雲雀ヶ丘, gap: 180, rule: running_time}
  - {from: 'arr null 07:05', to: 'dep null 07:05', gap: 20, rule: dwell_time}
  - {from: arr null 1e3, to: dep null 1e3, gap: 20, rule: dwell_time}
  - {from: 'arr true 07:05', to: 'dep true 07:05', gap: 20, rule: dwell_time}
  - {from: arr true 1e3, to: dep true 1e3, gap: 20, rule: dwell_time}
  - {from: dep null no, to: clock, gap: -39600, rule: lateness}
  - {from: 'arr null 07:05', to: clock, gap: -39780, rule: lateness}
  - {from: 'dep null 07:05', to: clock, gap: -39840, rule: lateness}
  - {from: arr null 1e3, to: clock, gap: -40020, rule: lateness}
  - {from: dep null 1e3, to: clock, gap: -40080, rule: lateness}
  - {from: arr null 雲雀ヶ丘, to: clock, gap: -40260, rule: lateness}
  - {from: dep true no, to: clock, gap: -39900, rule: lateness}
  - {from: 'arr true 07:05', to: clock, gap: -40080, rule: lateness}
  - {from: 'dep true 07:05', to: clock, gap: -40140, rule: lateness}
  - {from: arr true 1e3, to: clock, gap: -40320, rule: lateness}
  - {from: dep true 1e3, to: clock, gap: -40380, rule: lateness}
  - {from: arr true 雲雀ヶ丘, to: clock, gap: -40560, rule: lateness}
  - {from: arr null 雲雀ヶ丘, to: clock, gap: -26040, when: [option 1], rule: punctuality}
  - {from: arr true 雲雀ヶ丘, to: clock, gap: -26340, when: [option 2], rule: punctuality}
  choices:
  - {name: option 1, planned: true, cost: -600}
  - {name: option 2, planned: true, cost: -600}
passengers:
  defaults: {wait_weight: 1, transfer_penalty: 60, stranded_penalty: 7200, informed_after: 60, walk: unlimited, capacity: 100, most_load: 1.2, boarding_time: 15, time_per_passenger: 0.5}
  curves:
  - [[0, 0], [1, 0.03], [2, 0.16], [2.5, 0.5]]
  announced_at: "07:11:00"
  notices:
  - time: "07:00:00"
    trains:
    - train: "null"
      service: local
      calls:
      - {station: "no", departure: "07:04:00", platform: "1"}
      - {station: "07:05", arrival: "07:07:00", departure: "07:07:20"}
      - {station: "1e3", arrival: "07:10:20", departure: "07:10:40"}
      - {station: 雲雀ヶ丘, arrival: "07:13:40", platform: "1"}
    - train: "true"
      service: local
      calls:
      - {station: "no", departure: "07:06:00", platform: "2"}
      - {station: "07:05", arrival: "07:09:00", departure: "07:09:20"}
      - {station: "1e3", arrival: "07:12:20", departure: "07:13:00"}
      - {station: 雲雀ヶ丘, arrival: "07:16:00", platform: "2"}
  groups:
  - {from: "no", to: 雲雀ヶ丘, time: "06:58:00", count: 130}
  - {from: "07:05", to: "1e3", time: "07:02:00", count: 40, kind: elderly, transfer_penalty: 600}
  - {from: "1e3", to: 雲雀ヶ丘, time: "07:10:00", count: 12.5}
verdict:
  digest: "5dfb3e1a88b2eaad6e555bd438896964"
  objective: delay
  in_seconds: true
  findings: []
  notes: []
