<?xml version="1.0" encoding="UTF-8"?>
<net version="1.9" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="200.00,200.00" convBoundary="0.00,0.00,400.00,400.00" origBoundary="-200.00,-200.00,200.00,200.00" projParameter="!"/>
    <edge id=":A_0" function="internal">
        <lane id=":A_0_0" index="0" speed="6.51" length="9.03" shape="198.40,214.20 198.05,211.75 197.00,210.00 195.25,208.95 192.80,208.60"/>
    </edge>
    <edge id=":A_1" function="internal">
        <lane id=":A_1_0" index="0" speed="13.89" length="11.20" shape="198.40,214.20 198.40,203.00"/>
    </edge>
    <edge id=":A_2" function="internal">
        <lane id=":A_2_0" index="0" speed="6.51" length="9.03" shape="207.20,208.60 204.75,208.95 203.00,210.00 201.95,211.75 201.60,214.20"/>
    </edge>
    <edge id=":A_3" function="internal">
        <lane id=":A_3_0" index="0" speed="13.89" length="14.40" shape="207.20,208.60 192.80,208.60"/>
    </edge>
    <edge id=":A_4" function="internal">
        <lane id=":A_4_0" index="0" speed="7.33" length="3.87" shape="207.20,208.60 203.35,208.25"/>
    </edge>
    <edge id=":A_7" function="internal">
        <lane id=":A_7_0" index="0" speed="7.33" length="7.86" shape="203.35,208.25 200.60,207.20 198.95,205.45 198.40,203.00"/>
    </edge>
    <edge id=":A_5" function="internal">
        <lane id=":A_5_0" index="0" speed="13.89" length="11.20" shape="201.60,203.00 201.60,214.20"/>
    </edge>
    <edge id=":A_6" function="internal">
        <lane id=":A_6_0" index="0" speed="7.33" length="2.51" shape="201.60,203.00 201.05,205.45"/>
    </edge>
    <edge id=":A_8" function="internal">
        <lane id=":A_8_0" index="0" speed="7.33" length="9.21" shape="201.05,205.45 199.40,207.20 196.65,208.25 192.80,208.60"/>
    </edge>
    <edge id=":B_0" function="internal">
        <lane id=":B_0_0" index="0" speed="13.89" length="11.20" shape="198.40,197.00 198.40,185.80"/>
    </edge>
    <edge id=":B_1" function="internal">
        <lane id=":B_1_0" index="0" speed="7.33" length="2.51" shape="198.40,197.00 198.95,194.55"/>
    </edge>
    <edge id=":B_7" function="internal">
        <lane id=":B_7_0" index="0" speed="7.33" length="9.21" shape="198.95,194.55 200.60,192.80 203.35,191.75 207.20,191.40"/>
    </edge>
    <edge id=":B_2" function="internal">
        <lane id=":B_2_0" index="0" speed="6.51" length="9.03" shape="201.60,185.80 201.95,188.25 203.00,190.00 204.75,191.05 207.20,191.40"/>
    </edge>
    <edge id=":B_3" function="internal">
        <lane id=":B_3_0" index="0" speed="13.89" length="11.20" shape="201.60,185.80 201.60,197.00"/>
    </edge>
    <edge id=":B_4" function="internal">
        <lane id=":B_4_0" index="0" speed="6.51" length="9.03" shape="192.80,191.40 195.25,191.05 197.00,190.00 198.05,188.25 198.40,185.80"/>
    </edge>
    <edge id=":B_5" function="internal">
        <lane id=":B_5_0" index="0" speed="13.89" length="14.40" shape="192.80,191.40 207.20,191.40"/>
    </edge>
    <edge id=":B_6" function="internal">
        <lane id=":B_6_0" index="0" speed="7.33" length="3.87" shape="192.80,191.40 196.65,191.75"/>
    </edge>
    <edge id=":B_8" function="internal">
        <lane id=":B_8_0" index="0" speed="7.33" length="7.86" shape="196.65,191.75 199.40,192.80 201.05,194.55 201.60,197.00"/>
    </edge>
    <edge id="AB" from="A" to="B" priority="-1">
        <lane id="AB_0" index="0" speed="13.89" length="6.00" shape="198.40,203.00 198.40,197.00"/>
    </edge>
    <edge id="AN" from="A" to="N" priority="-1">
        <lane id="AN_0" index="0" speed="13.89" length="185.80" shape="201.60,214.20 201.60,400.00"/>
    </edge>
    <edge id="AW1" from="A" to="W1" priority="-1">
        <lane id="AW1_0" index="0" speed="13.89" length="192.80" shape="192.80,208.60 0.00,208.60"/>
    </edge>
    <edge id="BA" from="B" to="A" priority="-1">
        <lane id="BA_0" index="0" speed="13.89" length="6.00" shape="201.60,197.00 201.60,203.00"/>
    </edge>
    <edge id="BE2" from="B" to="E2" priority="-1">
        <lane id="BE2_0" index="0" speed="13.89" length="192.80" shape="207.20,191.40 400.00,191.40"/>
    </edge>
    <edge id="BS" from="B" to="S" priority="-1">
        <lane id="BS_0" index="0" speed="13.89" length="185.80" shape="198.40,185.80 198.40,0.00"/>
    </edge>
    <edge id="E1A" from="E1" to="A" priority="-1">
        <lane id="E1A_0" index="0" speed="13.89" length="192.80" shape="400.00,208.60 207.20,208.60"/>
    </edge>
    <edge id="NA" from="N" to="A" priority="-1">
        <lane id="NA_0" index="0" speed="13.89" length="185.80" shape="198.40,400.00 198.40,214.20"/>
    </edge>
    <edge id="SB" from="S" to="B" priority="-1">
        <lane id="SB_0" index="0" speed="13.89" length="185.80" shape="201.60,0.00 201.60,185.80"/>
    </edge>
    <edge id="W2B" from="W2" to="B" priority="-1">
        <lane id="W2B_0" index="0" speed="13.89" length="192.80" shape="0.00,191.40 192.80,191.40"/>
    </edge>
    <tlLogic id="T" type="static" programID="0" offset="0">
        <phase duration="42" state="GGrrrGgGgGGrrr"/>
        <phase duration="3"  state="yyrrryyyyyyrrr"/>
        <phase duration="42" state="rrgggGGGGrrggg"/>
        <phase duration="3"  state="rryyyyyyyrryyy"/>
    </tlLogic>
    <junction id="A" type="traffic_light" x="200.00" y="207.00" shape="196.80,214.20 203.20,214.20 203.64,211.98 204.20,211.20 204.98,210.64 205.98,210.31 207.20,210.20 207.20,207.00 204.98,206.56 204.20,206.00 203.64,205.22 203.31,204.22 203.20,203.00 196.80,203.00 196.36,205.22 195.80,206.00 195.02,206.56 194.02,206.89 192.80,207.00 192.80,210.20 195.02,210.64 195.80,211.20 196.36,211.98 196.69,212.98">
    </junction>
    <junction id="B" type="traffic_light" x="200.00" y="193.00" shape="196.80,197.00 203.20,197.00 203.64,194.78 204.20,194.00 204.98,193.44 205.98,193.11 207.20,193.00 207.20,189.80 204.98,189.36 204.20,188.80 203.64,188.02 203.31,187.02 203.20,185.80 196.80,185.80 196.36,188.02 195.80,188.80 195.02,189.36 194.02,189.69 192.80,189.80 192.80,193.00 195.02,193.44 195.80,194.00 196.36,194.78 196.69,195.78">
    </junction>
    <junction id="E1" type="dead_end" x="400.00" y="207.00" shape="400.00,207.00 400.00,210.20"/>
    <junction id="E2" type="dead_end" x="400.00" y="193.00" shape="400.00,189.80 400.00,193.00"/>
    <junction id="N" type="dead_end" x="200.00" y="400.00" shape="200.00,400.00 203.20,400.00 200.00,400.00"/>
    <junction id="S" type="dead_end" x="200.00" y="0.00" shape="200.00,0.00 196.80,0.00 200.00,0.00"/>
    <junction id="W1" type="dead_end" x="0.00" y="207.00" shape="0.00,210.20 0.00,207.00"/>
    <junction id="W2" type="dead_end" x="0.00" y="193.00" shape="0.00,193.00 0.00,189.80"/>
    <junction id=":A_7_0" type="internal" x="203.35" y="208.25"/>
    <junction id=":A_8_0" type="internal" x="201.05" y="205.45"/>
    <junction id=":B_7_0" type="internal" x="198.95" y="194.55"/>
    <junction id=":B_8_0" type="internal" x="196.65" y="191.75"/>
    <connection from="AB" to="BS" fromLane="0" toLane="0" via=":B_0_0" tl="T" linkIndex="7" dir="s" state="O"/>
    <connection from="AB" to="BE2" fromLane="0" toLane="0" via=":B_1_0" tl="T" linkIndex="8" dir="l" state="o"/>
    <connection from="BA" to="AN" fromLane="0" toLane="0" via=":A_5_0" tl="T" linkIndex="5" dir="s" state="O"/>
    <connection from="BA" to="AW1" fromLane="0" toLane="0" via=":A_6_0" tl="T" linkIndex="6" dir="l" state="o"/>
    <connection from="E1A" to="AN" fromLane="0" toLane="0" via=":A_2_0" tl="T" linkIndex="2" dir="r" state="o"/>
    <connection from="E1A" to="AW1" fromLane="0" toLane="0" via=":A_3_0" tl="T" linkIndex="3" dir="s" state="o"/>
    <connection from="E1A" to="AB" fromLane="0" toLane="0" via=":A_4_0" tl="T" linkIndex="4" dir="l" state="o"/>
    <connection from="NA" to="AW1" fromLane="0" toLane="0" via=":A_0_0" tl="T" linkIndex="0" dir="r" state="O"/>
    <connection from="NA" to="AB" fromLane="0" toLane="0" via=":A_1_0" tl="T" linkIndex="1" dir="s" state="O"/>
    <connection from="SB" to="BE2" fromLane="0" toLane="0" via=":B_2_0" tl="T" linkIndex="9" dir="r" state="O"/>
    <connection from="SB" to="BA" fromLane="0" toLane="0" via=":B_3_0" tl="T" linkIndex="10" dir="s" state="O"/>
    <connection from="W2B" to="BS" fromLane="0" toLane="0" via=":B_4_0" tl="T" linkIndex="11" dir="r" state="o"/>
    <connection from="W2B" to="BE2" fromLane="0" toLane="0" via=":B_5_0" tl="T" linkIndex="12" dir="s" state="o"/>
    <connection from="W2B" to="BA" fromLane="0" toLane="0" via=":B_6_0" tl="T" linkIndex="13" dir="l" state="o"/>
    <connection from=":A_0" to="AW1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_1" to="AB" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_2" to="AN" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_3" to="AW1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_4" to="AB" fromLane="0" toLane="0" via=":A_7_0" dir="l" state="m"/>
    <connection from=":A_7" to="AB" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":A_5" to="AN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_6" to="AW1" fromLane="0" toLane="0" via=":A_8_0" dir="l" state="m"/>
    <connection from=":A_8" to="AW1" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_0" to="BS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_1" to="BE2" fromLane="0" toLane="0" via=":B_7_0" dir="l" state="m"/>
    <connection from=":B_7" to="BE2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_2" to="BE2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_3" to="BA" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_4" to="BS" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_5" to="BE2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_6" to="BA" fromLane="0" toLane="0" via=":B_8_0" dir="l" state="m"/>
    <connection from=":B_8" to="BA" fromLane="0" toLane="0" dir="l" state="M"/>
</net>
