package dl

import "sync"

// EnvironLock is held while C's environment has values that are meant only for a
// driver. Code that copies the environment takes it too, so as not to keep those.
var EnvironLock sync.Mutex
