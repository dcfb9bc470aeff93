"""From a correlator's delays to ones that can be solved: ambiguities and the ionosphere."""
