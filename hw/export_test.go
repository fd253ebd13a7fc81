package hw

// The interpreters of each system's raw facts, for the external tests.
var (
	FromSysfs = fromSysfs
	FromDXGI  = fromDXGI
	FromMetal = fromMetal
)

// WindowsOnBattery interprets two fields of SYSTEM_POWER_STATUS.
func WindowsOnBattery(acLineStatus, batteryFlag uint8) Flag {
	return systemPowerStatus{ACLineStatus: acLineStatus, BatteryFlag: batteryFlag}.onBattery()
}
