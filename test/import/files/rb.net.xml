<?xml version="1.0" encoding="UTF-8"?>
<net version="1.9" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="200.00,200.00" convBoundary="0.00,0.00,400.00,400.00" origBoundary="-200.00,-200.00,200.00,200.00" projParameter="!"/>
    <edge id=":rE_0" function="internal">
        <lane id=":rE_0_0" index="0" speed="7.11" length="4.40" shape="220.98,201.60 219.87,201.70 218.83,202.01 217.89,202.52 217.02,203.24"/>
    </edge>
    <edge id=":rE_1" function="internal">
        <lane id=":rE_1_0" index="0" speed="7.11" length="4.40" shape="217.02,196.76 217.89,197.48 218.83,197.99 219.87,198.30 220.98,198.40"/>
    </edge>
    <edge id=":rE_2" function="internal">
        <lane id=":rE_2_0" index="0" speed="5.95" length="7.39" shape="217.02,196.76 218.24,198.38 218.64,200.00 218.24,201.62 217.02,203.24"/>
    </edge>
    <edge id=":rN_0" function="internal">
        <lane id=":rN_0_0" index="0" speed="7.11" length="4.40" shape="198.40,220.98 198.30,219.87 197.99,218.83 197.48,217.89 196.76,217.02"/>
    </edge>
    <edge id=":rN_1" function="internal">
        <lane id=":rN_1_0" index="0" speed="7.11" length="4.40" shape="203.24,217.02 202.52,217.89 202.01,218.83 201.70,219.87 201.60,220.98"/>
    </edge>
    <edge id=":rN_2" function="internal">
        <lane id=":rN_2_0" index="0" speed="5.95" length="7.39" shape="203.24,217.02 201.62,218.24 200.00,218.64 198.38,218.24 196.76,217.02"/>
    </edge>
    <edge id=":rS_0" function="internal">
        <lane id=":rS_0_0" index="0" speed="7.11" length="4.40" shape="201.60,179.02 201.70,180.13 202.01,181.17 202.52,182.11 203.24,182.98"/>
    </edge>
    <edge id=":rS_1" function="internal">
        <lane id=":rS_1_0" index="0" speed="7.11" length="4.40" shape="196.76,182.98 197.48,182.11 197.99,181.17 198.30,180.13 198.40,179.02"/>
    </edge>
    <edge id=":rS_2" function="internal">
        <lane id=":rS_2_0" index="0" speed="5.95" length="7.39" shape="196.76,182.98 198.38,181.76 200.00,181.36 201.62,181.76 203.24,182.98"/>
    </edge>
    <edge id=":rW_0" function="internal">
        <lane id=":rW_0_0" index="0" speed="7.11" length="4.40" shape="182.98,203.24 182.11,202.52 181.17,202.01 180.13,201.70 179.02,201.60"/>
    </edge>
    <edge id=":rW_1" function="internal">
        <lane id=":rW_1_0" index="0" speed="5.95" length="7.39" shape="182.98,203.24 181.76,201.62 181.36,200.00 181.76,198.38 182.98,196.76"/>
    </edge>
    <edge id=":rW_2" function="internal">
        <lane id=":rW_2_0" index="0" speed="7.11" length="4.40" shape="179.02,198.40 180.13,198.30 181.17,197.99 182.11,197.48 182.98,196.76"/>
    </edge>
    <edge id="Ein" from="E" to="rE" priority="-1">
        <lane id="Ein_0" index="0" speed="13.89" length="179.02" shape="400.00,201.60 220.98,201.60"/>
    </edge>
    <edge id="Eout" from="rE" to="E" priority="-1">
        <lane id="Eout_0" index="0" speed="13.89" length="179.02" shape="220.98,198.40 400.00,198.40"/>
    </edge>
    <edge id="Nin" from="N" to="rN" priority="-1">
        <lane id="Nin_0" index="0" speed="13.89" length="179.02" shape="198.40,400.00 198.40,220.98"/>
    </edge>
    <edge id="Nout" from="rN" to="N" priority="-1">
        <lane id="Nout_0" index="0" speed="13.89" length="179.02" shape="201.60,220.98 201.60,400.00"/>
    </edge>
    <edge id="Sin" from="S" to="rS" priority="-1">
        <lane id="Sin_0" index="0" speed="13.89" length="179.02" shape="201.60,0.00 201.60,179.02"/>
    </edge>
    <edge id="Sout" from="rS" to="S" priority="-1">
        <lane id="Sout_0" index="0" speed="13.89" length="179.02" shape="198.40,179.02 198.40,0.00"/>
    </edge>
    <edge id="Win" from="W" to="rW" priority="-1">
        <lane id="Win_0" index="0" speed="13.89" length="179.02" shape="0.00,198.40 179.02,198.40"/>
    </edge>
    <edge id="Wout" from="rW" to="W" priority="-1">
        <lane id="Wout_0" index="0" speed="13.89" length="179.02" shape="179.02,201.60 0.00,201.60"/>
    </edge>
    <edge id="cEN" from="rE" to="rN" priority="-1">
        <lane id="cEN_0" index="0" speed="13.89" length="19.49" shape="217.02,203.24 203.24,217.02"/>
    </edge>
    <edge id="cNW" from="rN" to="rW" priority="-1">
        <lane id="cNW_0" index="0" speed="13.89" length="19.49" shape="196.76,217.02 182.98,203.24"/>
    </edge>
    <edge id="cSE" from="rS" to="rE" priority="-1">
        <lane id="cSE_0" index="0" speed="13.89" length="19.49" shape="203.24,182.98 217.02,196.76"/>
    </edge>
    <edge id="cWS" from="rW" to="rS" priority="-1">
        <lane id="cWS_0" index="0" speed="13.89" length="19.49" shape="182.98,196.76 196.76,182.98"/>
    </edge>
    <junction id="E" type="dead_end" x="400.00" y="200.00" shape="400.00,200.00 400.00,196.80 400.00,200.00"/>
    <junction id="N" type="dead_end" x="200.00" y="400.00" shape="200.00,400.00 203.20,400.00 200.00,400.00"/>
    <junction id="S" type="dead_end" x="200.00" y="0.00" shape="200.00,0.00 196.80,0.00 200.00,0.00"/>
    <junction id="W" type="dead_end" x="0.00" y="200.00" shape="0.00,200.00 0.00,203.20 0.00,200.00"/>
    <junction id="rE" type="priority" x="218.00" y="200.00" shape="220.98,203.20 220.98,196.80 219.93,196.67 219.45,196.51 218.99,196.28 218.56,195.99 218.15,195.63 215.89,197.89 216.83,199.30 216.95,200.00 216.83,200.70 216.48,201.41 215.89,202.11 218.15,204.37 218.99,203.72 219.45,203.49 219.93,203.33 220.44,203.23">
    </junction>
    <junction id="rN" type="priority" x="200.00" y="218.00" shape="196.80,220.98 203.20,220.98 203.33,219.93 203.49,219.45 203.72,218.99 204.01,218.56 204.37,218.15 202.11,215.89 200.70,216.83 200.00,216.95 199.30,216.83 198.59,216.48 197.89,215.89 195.63,218.15 196.28,218.99 196.51,219.45 196.67,219.93 196.77,220.44">
    </junction>
    <junction id="rS" type="priority" x="200.00" y="182.00" shape="202.11,184.11 204.37,181.85 203.72,181.01 203.49,180.55 203.33,180.07 203.23,179.56 203.20,179.02 196.80,179.02 196.67,180.07 196.51,180.55 196.28,181.01 195.99,181.44 195.63,181.85 197.89,184.11 199.30,183.17 200.00,183.05 200.70,183.17 201.41,183.52">
    </junction>
    <junction id="rW" type="priority" x="182.00" y="200.00" shape="181.85,204.37 184.11,202.11 183.17,200.70 183.05,200.00 183.17,199.30 183.52,198.59 184.11,197.89 181.85,195.63 181.01,196.28 180.55,196.51 180.07,196.67 179.56,196.77 179.02,196.80 179.02,203.20 180.07,203.33 180.55,203.49 181.01,203.72 181.44,204.01">
    </junction>
    <connection from="Ein" to="cEN" fromLane="0" toLane="0" via=":rE_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="Nin" to="cNW" fromLane="0" toLane="0" via=":rN_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="Sin" to="cSE" fromLane="0" toLane="0" via=":rS_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="Win" to="cWS" fromLane="0" toLane="0" via=":rW_2_0" dir="r" state="m" visibility="9.00"/>
    <connection from="cEN" to="Nout" fromLane="0" toLane="0" via=":rN_1_0" dir="r" state="M"/>
    <connection from="cEN" to="cNW" fromLane="0" toLane="0" via=":rN_2_0" dir="s" state="M"/>
    <connection from="cNW" to="Wout" fromLane="0" toLane="0" via=":rW_0_0" dir="r" state="M"/>
    <connection from="cNW" to="cWS" fromLane="0" toLane="0" via=":rW_1_0" dir="s" state="M"/>
    <connection from="cSE" to="Eout" fromLane="0" toLane="0" via=":rE_1_0" dir="r" state="M"/>
    <connection from="cSE" to="cEN" fromLane="0" toLane="0" via=":rE_2_0" dir="s" state="M"/>
    <connection from="cWS" to="Sout" fromLane="0" toLane="0" via=":rS_1_0" dir="r" state="M"/>
    <connection from="cWS" to="cSE" fromLane="0" toLane="0" via=":rS_2_0" dir="s" state="M"/>
    <connection from=":rE_0" to="cEN" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rE_1" to="Eout" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rE_2" to="cEN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":rN_0" to="cNW" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rN_1" to="Nout" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rN_2" to="cNW" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":rS_0" to="cSE" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rS_1" to="Sout" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rS_2" to="cSE" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":rW_0" to="Wout" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":rW_1" to="cWS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":rW_2" to="cWS" fromLane="0" toLane="0" dir="r" state="M"/>
    <roundabout nodes="rE rN rS rW" edges="cEN cNW cSE cWS"/>
</net>
