<?xml version="1.0" encoding="UTF-8"?>
<net version="1.9" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="200.00,200.00" convBoundary="0.00,0.00,400.00,400.00" origBoundary="-200.00,-200.00,200.00,200.00" projParameter="!"/>
    <edge id=":cluster_A_B_0" function="internal">
        <lane id=":cluster_A_B_0_0" index="0" speed="6.51" length="9.03" shape="198.40,214.20 198.05,211.75 197.00,210.00 195.25,208.95 192.80,208.60"/>
    </edge>
    <edge id=":cluster_A_B_1" function="internal">
        <lane id=":cluster_A_B_1_0" index="0" speed="13.89" length="28.40" shape="198.40,214.20 198.40,185.80"/>
    </edge>
    <edge id=":cluster_A_B_2" function="internal">
        <lane id=":cluster_A_B_2_0" index="0" speed="10.53" length="10.31" shape="198.40,214.20 199.16,207.20 200.00,204.05"/>
    </edge>
    <edge id=":cluster_A_B_14" function="internal">
        <lane id=":cluster_A_B_14_0" index="0" speed="10.53" length="15.05" shape="200.00,204.05 201.15,199.75 203.97,193.82 207.20,191.40"/>
    </edge>
    <edge id=":cluster_A_B_3" function="internal">
        <lane id=":cluster_A_B_3_0" index="0" speed="6.51" length="9.03" shape="207.20,208.60 204.75,208.95 203.00,210.00 201.95,211.75 201.60,214.20"/>
    </edge>
    <edge id=":cluster_A_B_4" function="internal">
        <lane id=":cluster_A_B_4_0" index="0" speed="13.89" length="14.40" shape="207.20,208.60 192.80,208.60"/>
    </edge>
    <edge id=":cluster_A_B_5" function="internal">
        <lane id=":cluster_A_B_5_0" index="0" speed="10.53" length="18.11" shape="207.20,208.60 203.97,206.18 201.15,200.25 199.21,193.00"/>
    </edge>
    <edge id=":cluster_A_B_6" function="internal">
        <lane id=":cluster_A_B_6_0" index="0" speed="7.24" length="21.73" shape="207.20,208.60 200.75,204.30 198.60,200.00 200.75,195.70 204.38,193.28"/>
    </edge>
    <edge id=":cluster_A_B_15" function="internal">
        <lane id=":cluster_A_B_15_0" index="0" speed="10.53" length="7.25" shape="199.21,193.00 199.16,192.80 198.40,185.80"/>
    </edge>
    <edge id=":cluster_A_B_16" function="internal">
        <lane id=":cluster_A_B_16_0" index="0" speed="7.24" length="3.39" shape="204.38,193.28 207.20,191.40"/>
    </edge>
    <edge id=":cluster_A_B_7" function="internal">
        <lane id=":cluster_A_B_7_0" index="0" speed="6.51" length="9.03" shape="201.60,185.80 201.95,188.25 203.00,190.00 204.75,191.05 207.20,191.40"/>
    </edge>
    <edge id=":cluster_A_B_8" function="internal">
        <lane id=":cluster_A_B_8_0" index="0" speed="13.89" length="28.40" shape="201.60,185.80 201.60,214.20"/>
    </edge>
    <edge id=":cluster_A_B_9" function="internal">
        <lane id=":cluster_A_B_9_0" index="0" speed="10.53" length="10.31" shape="201.60,185.80 200.84,192.80 200.00,195.95"/>
    </edge>
    <edge id=":cluster_A_B_17" function="internal">
        <lane id=":cluster_A_B_17_0" index="0" speed="10.53" length="15.05" shape="200.00,195.95 198.85,200.25 196.03,206.18 192.80,208.60"/>
    </edge>
    <edge id=":cluster_A_B_10" function="internal">
        <lane id=":cluster_A_B_10_0" index="0" speed="6.51" length="9.03" shape="192.80,191.40 195.25,191.05 197.00,190.00 198.05,188.25 198.40,185.80"/>
    </edge>
    <edge id=":cluster_A_B_11" function="internal">
        <lane id=":cluster_A_B_11_0" index="0" speed="13.89" length="14.40" shape="192.80,191.40 207.20,191.40"/>
    </edge>
    <edge id=":cluster_A_B_12" function="internal">
        <lane id=":cluster_A_B_12_0" index="0" speed="10.53" length="18.11" shape="192.80,191.40 196.03,193.82 198.85,199.75 200.79,207.00"/>
    </edge>
    <edge id=":cluster_A_B_13" function="internal">
        <lane id=":cluster_A_B_13_0" index="0" speed="7.24" length="21.73" shape="192.80,191.40 199.25,195.70 201.40,200.00 199.25,204.30 195.62,206.72"/>
    </edge>
    <edge id=":cluster_A_B_18" function="internal">
        <lane id=":cluster_A_B_18_0" index="0" speed="10.53" length="7.25" shape="200.79,207.00 200.84,207.20 201.60,214.20"/>
    </edge>
    <edge id=":cluster_A_B_19" function="internal">
        <lane id=":cluster_A_B_19_0" index="0" speed="7.24" length="3.39" shape="195.62,206.72 192.80,208.60"/>
    </edge>
    <edge id="AN" from="cluster_A_B" to="N" priority="-1" shape="200.00,207.00 200.00,400.00">
        <lane id="AN_0" index="0" speed="13.89" length="185.80" shape="201.60,214.20 201.60,400.00"/>
    </edge>
    <edge id="AW1" from="cluster_A_B" to="W1" priority="-1" shape="200.00,207.00 0.00,207.00">
        <lane id="AW1_0" index="0" speed="13.89" length="192.80" shape="192.80,208.60 0.00,208.60"/>
    </edge>
    <edge id="BE2" from="cluster_A_B" to="E2" priority="-1" shape="200.00,193.00 400.00,193.00">
        <lane id="BE2_0" index="0" speed="13.89" length="192.80" shape="207.20,191.40 400.00,191.40"/>
    </edge>
    <edge id="BS" from="cluster_A_B" to="S" priority="-1" shape="200.00,193.00 200.00,0.00">
        <lane id="BS_0" index="0" speed="13.89" length="185.80" shape="198.40,185.80 198.40,0.00"/>
    </edge>
    <edge id="E1A" from="E1" to="cluster_A_B" priority="-1" shape="400.00,207.00 200.00,207.00">
        <lane id="E1A_0" index="0" speed="13.89" length="192.80" shape="400.00,208.60 207.20,208.60"/>
    </edge>
    <edge id="NA" from="N" to="cluster_A_B" priority="-1" shape="200.00,400.00 200.00,207.00">
        <lane id="NA_0" index="0" speed="13.89" length="185.80" shape="198.40,400.00 198.40,214.20"/>
    </edge>
    <edge id="SB" from="S" to="cluster_A_B" priority="-1" shape="200.00,0.00 200.00,193.00">
        <lane id="SB_0" index="0" speed="13.89" length="185.80" shape="201.60,0.00 201.60,185.80"/>
    </edge>
    <edge id="W2B" from="W2" to="cluster_A_B" priority="-1" shape="0.00,193.00 200.00,193.00">
        <lane id="W2B_0" index="0" speed="13.89" length="192.80" shape="0.00,191.40 192.80,191.40"/>
    </edge>
    <tlLogic id="cluster_A_B" type="static" programID="0" offset="0">
        <phase duration="42" state="GGgrrrrGGgrrrr"/>
        <phase duration="3"  state="yyyrrrryyyrrrr"/>
        <phase duration="41" state="rrrGGggrrrGGgg"/>
        <phase duration="3"  state="rrryyyyrrryyyy"/>
        <phase duration="1"  state="rrrrrrrrrrrrrr"/>
    </tlLogic>
    <junction id="E1" type="dead_end" x="400.00" y="207.00" shape="400.00,207.00 400.00,210.20"/>
    <junction id="E2" type="dead_end" x="400.00" y="193.00" shape="400.00,189.80 400.00,193.00"/>
    <junction id="N" type="dead_end" x="200.00" y="400.00" shape="200.00,400.00 203.20,400.00 200.00,400.00"/>
    <junction id="S" type="dead_end" x="200.00" y="0.00" shape="200.00,0.00 196.80,0.00 200.00,0.00"/>
    <junction id="W1" type="dead_end" x="0.00" y="207.00" shape="0.00,210.20 0.00,207.00"/>
    <junction id="W2" type="dead_end" x="0.00" y="193.00" shape="0.00,193.00 0.00,189.80"/>
    <junction id="cluster_A_B" type="traffic_light" x="200.00" y="200.00" shape="196.80,214.20 203.20,214.20 203.64,211.98 204.20,211.20 204.98,210.64 205.98,210.31 207.20,210.20 207.20,189.80 204.98,189.36 204.20,188.80 203.64,188.02 203.31,187.02 203.20,185.80 196.80,185.80 196.36,188.02 195.80,188.80 195.02,189.36 194.02,189.69 192.80,189.80 192.80,210.20 195.02,210.64 195.80,211.20 196.36,211.98 196.69,212.98">
    </junction>
    <junction id=":cluster_A_B_14_0" type="internal" x="200.00" y="204.05"/>
    <junction id=":cluster_A_B_15_0" type="internal" x="199.21" y="193.00"/>
    <junction id=":cluster_A_B_16_0" type="internal" x="204.38" y="193.28"/>
    <junction id=":cluster_A_B_17_0" type="internal" x="200.00" y="195.95"/>
    <junction id=":cluster_A_B_18_0" type="internal" x="200.79" y="207.00"/>
    <junction id=":cluster_A_B_19_0" type="internal" x="195.62" y="206.72"/>
    <connection from="E1A" to="AN" fromLane="0" toLane="0" via=":cluster_A_B_3_0" tl="cluster_A_B" linkIndex="3" dir="r" state="o"/>
    <connection from="E1A" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_4_0" tl="cluster_A_B" linkIndex="4" dir="s" state="o"/>
    <connection from="E1A" to="BS" fromLane="0" toLane="0" via=":cluster_A_B_5_0" tl="cluster_A_B" linkIndex="5" dir="l" state="o"/>
    <connection from="E1A" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_6_0" tl="cluster_A_B" linkIndex="6" dir="t" state="o"/>
    <connection from="NA" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_0_0" tl="cluster_A_B" linkIndex="0" dir="r" state="O"/>
    <connection from="NA" to="BS" fromLane="0" toLane="0" via=":cluster_A_B_1_0" tl="cluster_A_B" linkIndex="1" dir="s" state="O"/>
    <connection from="NA" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_2_0" tl="cluster_A_B" linkIndex="2" dir="l" state="o"/>
    <connection from="SB" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_7_0" tl="cluster_A_B" linkIndex="7" dir="r" state="O"/>
    <connection from="SB" to="AN" fromLane="0" toLane="0" via=":cluster_A_B_8_0" tl="cluster_A_B" linkIndex="8" dir="s" state="O"/>
    <connection from="SB" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_9_0" tl="cluster_A_B" linkIndex="9" dir="l" state="o"/>
    <connection from="W2B" to="BS" fromLane="0" toLane="0" via=":cluster_A_B_10_0" tl="cluster_A_B" linkIndex="10" dir="r" state="o"/>
    <connection from="W2B" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_11_0" tl="cluster_A_B" linkIndex="11" dir="s" state="o"/>
    <connection from="W2B" to="AN" fromLane="0" toLane="0" via=":cluster_A_B_12_0" tl="cluster_A_B" linkIndex="12" dir="l" state="o"/>
    <connection from="W2B" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_13_0" tl="cluster_A_B" linkIndex="13" dir="t" state="o"/>
    <connection from=":cluster_A_B_0" to="AW1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":cluster_A_B_1" to="BS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":cluster_A_B_2" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_14_0" dir="l" state="m"/>
    <connection from=":cluster_A_B_14" to="BE2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":cluster_A_B_3" to="AN" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":cluster_A_B_4" to="AW1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":cluster_A_B_5" to="BS" fromLane="0" toLane="0" via=":cluster_A_B_15_0" dir="l" state="m"/>
    <connection from=":cluster_A_B_15" to="BS" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":cluster_A_B_6" to="BE2" fromLane="0" toLane="0" via=":cluster_A_B_16_0" dir="t" state="m"/>
    <connection from=":cluster_A_B_16" to="BE2" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":cluster_A_B_7" to="BE2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":cluster_A_B_8" to="AN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":cluster_A_B_9" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_17_0" dir="l" state="m"/>
    <connection from=":cluster_A_B_17" to="AW1" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":cluster_A_B_10" to="BS" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":cluster_A_B_11" to="BE2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":cluster_A_B_12" to="AN" fromLane="0" toLane="0" via=":cluster_A_B_18_0" dir="l" state="m"/>
    <connection from=":cluster_A_B_18" to="AN" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":cluster_A_B_13" to="AW1" fromLane="0" toLane="0" via=":cluster_A_B_19_0" dir="t" state="m"/>
    <connection from=":cluster_A_B_19" to="AW1" fromLane="0" toLane="0" dir="t" state="M"/>
</net>
