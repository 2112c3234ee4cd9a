{order: 2, M: [[1]]}
