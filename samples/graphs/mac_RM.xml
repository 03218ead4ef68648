<?xml version="1.0" encoding="UTF-8"?>
<ModelInformation>
  <Resources>
    <Resource name="memory" latency="2" limit="1" blockingTime="1"/>
    <Resource name="multiplier" latency="4" limit="1" blockingTime="1"/>
    <Resource name="adder" latency="2" limit="-1" blockingTime="0"/>
  </Resources>
</ModelInformation>
