"""Operations and maintenance tracking for solar PV."""
