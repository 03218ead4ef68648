<?xml version="1.0" encoding="UTF-8"?>
<ModelInformation>
  <Resources>
    <Resource name="port" latency="2" limit="1"/>
    <Resource name="dsp" latency="4" limit="1" blockingTime="3"/>
    <Resource name="lut" latency="1" limit="-1" blockingTime="0"/>
  </Resources>
</ModelInformation>
