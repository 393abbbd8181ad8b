rules:
  - name: Any measles
    where: [disease=Measles]
    at-least: 1
    notify: [duty]
routes:
  - where: [disease=Salmonellosis]
    notify: [food]
  - area: [Uplands]
    kind: [excess, hotspot]
    notify: [uplands]
