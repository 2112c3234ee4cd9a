{order: 2, kind: avf}
