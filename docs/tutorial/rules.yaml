rules:
  - name: Any measles
    where: [disease=Measles]
    at-least: 1
  - name: Influenza over 40 per 100,000 in two weeks
    where: [disease=Influenza]
    by: region
    per: population
    scale: 100000
    over: 2
    at-least: 40
