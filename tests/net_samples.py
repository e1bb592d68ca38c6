"""Small nets as other net tools write them, and one of ours with every kind of limit."""

LIMITED = """
resource hoist = 1
place raw = 1, rush = 1, done
place etching delay 10..14, rinsing capacity 2 delay 4
transition dip takes 2 uses hoist unless rush from 5: raw -> etching
transition lift takes 2 uses hoist: etching -> rinsing
transition hurry takes 3 uses hoist until 8: rush ->
transition pack takes 1: rinsing -> done
closed hoist from 20 until 24
goal done = 1, rush <= 1
minimize makespan, 3 * late(lift, 30), 2 * count(pack)
"""

DOT = '<type><text>dot</text><structure><usersort declaration="dot"/></structure></type>'
TWO_DOTS = """<structure><add><subterm><numberof>
  <subterm><numberconstant value="2"><positive/></numberconstant></subterm>
  <subterm><useroperator declaration="dot"/></subterm>
</numberof></subterm></add></structure>"""

TAPAAL = f"""<pnml xmlns="http://www.informatik.hu-berlin.de/top/pnml/ptNetb">
<declaration><structure><declarations>
  <namedsort id="dot" name="dot"><dot/></namedsort>
</declarations></structure></declaration>
<shared-place name="belt" initialMarking="1" invariant="&lt; inf">{DOT}</shared-place>
<shared-transition name="hand_over" urgent="false" player="0"/>
<constant name="lot" value="3"/>
<net id="maker" active="true" type="P/T net">
  <place id="idle" name="idle" initialMarking="2" positionX="30" positionY="60">
    {DOT}<hlinitialMarking><text>(2'dot)</text>{TWO_DOTS}</hlinitialMarking>
  </place>
  <place id="belt" name="belt" initialMarking="1" positionX="150" positionY="60"/>
  <transition id="hand_over" name="hand_over" positionX="90" positionY="60" priority="0"/>
  <arc id="a" source="idle" target="hand_over" type="timed" inscription="[0,inf)" weight="1"/>
  <arc id="b" source="hand_over" target="belt" type="normal" inscription="1" weight="lot"/>
</net>
<net id="packer" active="true" type="P/T net">
  <place id="idle" name="idle" initialMarking="1" positionX="30" positionY="15"/>
  <place id="P7" name="belt" initialMarking="1" positionX="90" positionY="90"/>
  <transition id="hand_over" name="hand_over" positionX="0" positionY="0"/>
  <transition id="pack" name="pack" positionX="90" positionY="15"/>
  <arc id="a" source="idle" target="hand_over" type="tapnInhibitor" inscription="[0,inf)" weight="2"/>
  <arc id="b" source="P7" target="pack" type="transport" inscription="[0,inf):1" weight="1"/>
  <arc id="c" source="pack" target="idle" type="transport" inscription="[0,inf):1" weight="1"/>
</net>
<feature isTimed="true" isColored="false"/>
</pnml>
"""

TINA = r"""# a saw
net {saw mill}
tr cut : c [0,w[ logs*2 blade?1 jam?-3 -> {bo\}ards}*4
pl logs (2K) grow ->
pl blade : b (1)
pl {bo\}ards} -> ship'
nt n1 1 {a note\\nof two lines}
lb ship' s
"""

TINA_DRAWING = r"""p 30.0 50.0 logs 2K n
p 90.0 10.5 blade 1 n b s
t 90.0 50.0 cut 0 w n
t 30.0 120.0 {grow again} n 0 w n g s
a 10.0 10.0 n1 1 {a note}
e logs cut 2 n
e blade 0.25 31.5 cut 0.75 20.0 ?1 n
e logs {grow again} ?-3 n
e {grow again} logs 1 n
h mill
"""
