package libegl

func (*Driver) describeNative(*Device) {}
