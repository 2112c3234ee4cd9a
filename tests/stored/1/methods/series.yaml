{order: 1, kind: series, empty: 1, truncation: 2, terms: [{levels: [1], coefficient: 1}]}
