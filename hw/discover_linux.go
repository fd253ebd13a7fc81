package hw

func discover() (*Machine, error) { return DiscoverRoot("/") }
